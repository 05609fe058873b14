openapi: 3.1.0
info:
  title: Ringvault gateway
  version: v1
  description: |
    Reads and writes the content of StoredFiles. Each operation names the Kubernetes RBAC right
    that it needs, in the group `ringvault.dev`. An unknown query parameter is refused.
  license: { name: Apache-2.0, identifier: Apache-2.0 }
servers:
  - url: https://ringvault-gateway.ringvault-system.svc
security:
  - token: []
  - certificate: []

paths:
  /v1/namespaces/{namespace}/files/{name}:
    parameters: &file
      - $ref: '#/components/parameters/namespace'
      - $ref: '#/components/parameters/name'
    get:
      operationId: readFile
      summary: Read a version, or one range of it
      description: |
        Needs `get` on `storedfiles/content`. Every byte is verified before it is sent. If a later
        block cannot be read, the connection is closed short of Content-Length; a request for the
        rest then gives the error.
      parameters: &read
        - {
            name: version,
            in: query,
            description: The latest by default.,
            schema: { type: integer, minimum: 1 },
          }
        - {
            name: Range,
            in: header,
            description: One range. Several are answered with the whole.,
            schema: { type: string },
          }
        - { name: If-Range, in: header, schema: { type: string } }
        - $ref: '#/components/parameters/ifMatch'
        - $ref: '#/components/parameters/ifNoneMatch'
      responses:
        '200': { $ref: '#/components/responses/Content' }
        '206': { $ref: '#/components/responses/Content' }
        '304': { description: The ETag still matches. }
        default: { $ref: '#/components/responses/Error' }
    head:
      operationId: describeFile
      summary: The headers of a read, without contacting a peer
      parameters: *read
      responses:
        '200': { $ref: '#/components/responses/Content' }
        '206': { $ref: '#/components/responses/Content' }
        '304': { description: The ETag still matches. }
        default: { description: The status of the error. }
    put:
      operationId: writeFile
      summary: Store the body as the next version
      description: |
        Needs `update` on `storedfiles/content`; also `create` on `storedfiles` if the StoredFile
        does not exist, or `update` on it to change its redundancy or policy. The body may be
        chunked. One that is cut off makes no version.
      parameters:
        - {
            name: redundancy,
            in: query,
            description: Data and parity shards.,
            schema: { type: string, examples: ['4+2'] },
          }
        - {
            name: copies,
            in: query,
            description: Whole copies instead.,
            schema: { type: integer, minimum: 1 },
          }
        - {
            name: policy,
            in: query,
            description: The name of an AuditPolicy.,
            schema: { type: string },
          }
        - {
            name: fileName,
            in: query,
            description: The file's own name.,
            schema: { type: string, maxLength: 255 },
          }
        - {
            name: sha256,
            in: query,
            description: Content with another digest is refused.,
            schema: { type: string },
          }
        - name: resume
          in: query
          description: The `size` of the interrupted upload. The body is the rest.
          schema: { type: integer, minimum: 0 }
        - $ref: '#/components/parameters/ifMatch'
        - $ref: '#/components/parameters/ifNoneMatch'
      requestBody: &bytes
        content:
          application/octet-stream: {}
      responses:
        '200': { $ref: '#/components/responses/Written' }
        '201': { $ref: '#/components/responses/Written' }
        default: { $ref: '#/components/responses/Error' }
    patch:
      operationId: editFile
      summary: Remove bytes and insert the body, as the next version
      description: Needs `update` on `storedfiles/content`.
      parameters:
        - name: at
          in: query
          required: true
          schema: { oneOf: [{ type: integer, minimum: 0 }, { const: end }] }
        - { name: remove, in: query, schema: { type: integer, minimum: 0, default: 0 } }
        - $ref: '#/components/parameters/ifMatch'
      requestBody: *bytes
      responses: &written
        '200': { $ref: '#/components/responses/Written' }
        default: { $ref: '#/components/responses/Error' }
    delete:
      operationId: deleteFile
      summary: Delete the StoredFile
      description: Needs `delete` on `storedfiles`; to purge, also `update` on `storedfiles/content`.
      parameters:
        - {
            name: purge,
            in: query,
            description: Drop the content at once.,
            schema: { type: boolean },
          }
        - $ref: '#/components/parameters/ifMatch'
      responses:
        '204': { description: The deletion is recorded. }
        default: { $ref: '#/components/responses/Error' }

  /v1/namespaces/{namespace}/files/{name}/versions:
    parameters: *file
    get:
      operationId: listVersions
      summary: The kept versions, oldest first
      description: Needs `get` on `storedfiles/content`.
      responses:
        '200':
          description: The versions.
          content:
            application/json:
              schema:
                type: array
                items: { $ref: '#/components/schemas/Version', unevaluatedProperties: false }
        default: { $ref: '#/components/responses/Error' }

  /v1/namespaces/{namespace}/files/{name}/upload:
    parameters: *file
    get:
      operationId: describeUpload
      summary: What an interrupted PUT had stored
      description: |
        Needs `update` on `storedfiles/content`. A client whose first `size` bytes have this digest
        may send the rest with `resume`.
      responses:
        '200':
          description: The kept part.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [size, sha256, expiryTime]
                properties:
                  size: { type: integer }
                  sha256: { type: string }
                  expiryTime: { type: string, format: date-time }
        default: { $ref: '#/components/responses/Error' }

  /v1/namespaces/{namespace}/files/{name}/rollback:
    parameters: *file
    post:
      operationId: rollBack
      summary: Make an earlier version's content the next version
      description: Needs `update` on `storedfiles/content`.
      parameters:
        - { name: version, in: query, required: true, schema: { type: integer, minimum: 1 } }
        - $ref: '#/components/parameters/ifMatch'
      responses: *written

  /v1/namespaces/{namespace}/files/{name}/undelete:
    parameters: *file
    post:
      operationId: undelete
      summary: Bring back deleted or retained content
      description: Needs `update` on `storedfiles/content`, and `create` on `storedfiles`.
      responses: *written

  /v1/namespaces/{namespace}/files/{name}/reencrypt:
    parameters: *file
    post:
      operationId: reencrypt
      summary: Write every version again under a new file key, in the background
      description: Needs `update` on `storedfiles/content`.
      responses:
        '202': { $ref: '#/components/responses/Written' }
        default: { $ref: '#/components/responses/Error' }

  /v1/namespaces/{namespace}/files/{name}/audit:
    parameters: *file
    post:
      operationId: audit
      summary: Audit the file while the caller waits
      description: Needs `update` on `storedfiles`. Damage is a verdict, and not an error.
      parameters:
        - { name: full, in: query, description: Check every byte., schema: { type: boolean } }
      responses:
        '200':
          description: The verdict.
          content:
            application/json:
              schema:
                type: object
                required: [result, time, message, auditor]
                properties:
                  result: { enum: [Passed, Failed, TimedOut, Offline] }
                  time: { type: string, format: date-time }
                  message: { type: string }
                  failedPeers: { type: array, items: { type: string } }
                  auditor: { type: string, description: The auditor that gave it. }
        default: { $ref: '#/components/responses/Error' }

  /v1/evidence:
    get:
      operationId: getEvidence
      summary: The state of the store and the auditors' statements, signed as a whole
      description: Needs `list` on `storedfiles` in all namespaces.
      parameters:
        - name: seconds
          in: query
          required: true
          description: How far back the period reaches from now.
          schema: { type: integer, minimum: 0, maximum: 3153600000 }
      responses:
        '200':
          description: As docs/formats/report.md describes.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [evidence, seal]
                properties:
                  evidence: { type: object }
                  seal: { type: string }
        default: { $ref: '#/components/responses/Error' }

  /v1/deleted:
    get:
      operationId: listDeleted
      summary: The deleted files that are not yet purged
      description: Needs `list` on `storedfiles`.
      parameters:
        - { name: namespace, in: query, description: All by default., schema: { type: string } }
      responses:
        '200':
          description: The files.
          content:
            application/json:
              schema:
                type: array
                items:
                  type: object
                  additionalProperties: false
                  required: [namespace, name, size, versions]
                  properties:
                    namespace: { type: string }
                    name: { type: string }
                    size: { type: integer }
                    versions: { type: integer }
                    deleteTime: { type: string, format: date-time }
                    purgeTime:
                      { type: string, format: date-time, description: Absent if it is retained. }
        default: { $ref: '#/components/responses/Error' }

  /v1/recover:
    post:
      operationId: recover
      summary: Make StoredFiles again from the heads on the peers
      description: Needs `create` on `storedfiles` in all namespaces.
      responses:
        '200':
          description: What was found. Files are given as `namespace/name`.
          content:
            application/json:
              schema:
                type: object
                required: [recovered, existing, deleted, failed, unreachable]
                properties:
                  recovered: &names { type: array, items: { type: string } }
                  existing: *names
                  deleted: *names
                  unreachable: *names
                  failed:
                    type: array
                    items:
                      type: object
                      properties: { file: { type: string }, message: { type: string } }
        default: { $ref: '#/components/responses/Error' }

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: A token that the Kubernetes API server accepts, or local mode's token file.
    certificate:
      type: mutualTLS
      description: A client certificate from the cluster's client authority.
  parameters:
    namespace:
      { name: namespace, in: path, required: true, schema: { type: string, maxLength: 63 } }
    name: { name: name, in: path, required: true, schema: { type: string, maxLength: 253 } }
    ifMatch: { name: If-Match, in: header, description: ETags or `*`., schema: { type: string } }
    ifNoneMatch:
      { name: If-None-Match, in: header, description: ETags or `*`., schema: { type: string } }
  responses:
    Content:
      description: The bytes.
      headers:
        ETag: { required: true, schema: { type: string } }
        Content-Length: { required: true, schema: { type: integer } }
        Content-Disposition:
          { required: true, description: Holds the file's own name., schema: { type: string } }
        Content-Range: { schema: { type: string } }
        Ringvault-Version: { required: true, schema: { type: integer } }
        Ringvault-Sha256:
          { description: Of the whole version. Absent after an edit., schema: { type: string } }
      content:
        application/octet-stream: {}
    Written:
      description: The version is durable. The StoredFile's status follows shortly.
      headers:
        ETag: { required: true, schema: { type: string } }
      content:
        application/json:
          schema:
            $ref: '#/components/schemas/Version'
            unevaluatedProperties: false
            required: [sentBytes, absent]
            properties:
              sentBytes: { type: integer, description: What went to the peers. }
              absent:
                { type: array, items: { type: string }, description: Peers that missed shards. }
    Error:
      description: |
        400 bad input; 401 and 403 not allowed; 404 no such file or version; 409 a conflict with the
        file's state; 412 a failed precondition; 416 a range outside the file; 429 too many waiting
        transfers; 503 peers or Kubernetes unavailable; 507 peers full.
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [reason, message]
            properties:
              reason: { type: string, description: One CamelCase word for programs. }
              message: { type: string, description: The cause and the way out. }
  schemas:
    Version:
      type: object
      required: [version, etag, time, size, redundancy]
      properties:
        version: { type: integer }
        etag: { type: string }
        time: { type: string, format: date-time }
        size: { type: integer }
        sha256: { type: string }
        fileName: { type: string }
        redundancy: { type: string, examples: ['3+2', 2 copies] }
