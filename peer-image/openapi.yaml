openapi: 3.1.0
info:
  title: Ringvault peer protocol
  version: '1'
  license: { name: Apache 2.0, identifier: Apache-2.0 }
  description: |
    What a peer agent answers. Every operation is idempotent and needs a grant for the verb in its
    `x-verb`. Every request body needs a Content-Length; `x-max-bytes` is the largest accepted.
    docs/formats/peer.md explains shard names, store ids, fences and heads.
security:
  - grant: []

paths:
  /v1/info:
    get:
      operationId: info
      x-verb: read
      summary: The store's id, read afresh, and its space.
      responses:
        '200':
          description: Sizes that the agent does not know are left out.
          content:
            application/json:
              schema:
                type: object
                required: [store, version, full]
                additionalProperties: false
                properties:
                  store: { $ref: '#/components/schemas/Id' }
                  version: { type: string }
                  capacityBytes: { $ref: '#/components/schemas/Count' }
                  freeBytes: { $ref: '#/components/schemas/Count' }
                  usedBytes: { $ref: '#/components/schemas/Count' }
                  full: { type: boolean }
        default: { $ref: '#/components/responses/Refusal' }

  /v1/files:
    get:
      operationId: listFiles
      x-verb: read
      summary: One page of the files that the peer has heard of, in order of id.
      parameters:
        - { name: after, in: query, schema: { $ref: '#/components/schemas/Id' } }
      responses:
        '200':
          description: Pass `next` as `after` until it is absent.
          content:
            application/json:
              schema:
                type: object
                required: [items]
                additionalProperties: false
                properties:
                  next: { $ref: '#/components/schemas/Id' }
                  items:
                    type: array
                    maxItems: 4096
                    items:
                      type: object
                      required: [id, hasShards]
                      additionalProperties: false
                      properties:
                        id: { $ref: '#/components/schemas/Id' }
                        hasShards: { type: boolean }
        default: { $ref: '#/components/responses/Refusal' }

  /v1/files/{file}/shards:
    get:
      operationId: listShards
      x-verb: read
      summary: One page of a file's shards, in order of name.
      parameters:
        - $ref: '#/components/parameters/file'
        - { name: after, in: query, schema: { $ref: '#/components/schemas/ShardName' } }
      responses:
        '200':
          description: Pass `next` as `after` until it is absent.
          content:
            application/json:
              schema:
                type: object
                required: [items]
                additionalProperties: false
                properties:
                  next: { $ref: '#/components/schemas/ShardName' }
                  items:
                    type: array
                    maxItems: 4096
                    items:
                      type: object
                      required: [name]
                      additionalProperties: false
                      properties:
                        name: { $ref: '#/components/schemas/ShardName' }
        default: { $ref: '#/components/responses/Refusal' }

  /v1/files/{file}/shards/{shard}:
    put:
      operationId: putShard
      x-verb: write
      summary: Checks the bytes against the name and stores them, replacing any copy.
      parameters:
        - $ref: '#/components/parameters/file'
        - $ref: '#/components/parameters/shard'
        - $ref: '#/components/parameters/fence'
      requestBody:
        x-max-bytes: 8388624
        content: { application/octet-stream: {} }
      responses:
        '204': { description: The shard is durable. }
        default: { $ref: '#/components/responses/Refusal' }
    get:
      operationId: getShard
      x-verb: read
      summary: A shard's bytes, which the caller must check against the name.
      parameters:
        - $ref: '#/components/parameters/file'
        - $ref: '#/components/parameters/shard'
        - name: length
          in: query
          required: true
          description: The shard's length. A copy of any other length is `Missing`.
          schema: { type: integer, minimum: 0, maximum: 8388624 }
      responses:
        '200':
          description: Exactly `length` bytes.
          content: { application/octet-stream: {} }
        default: { $ref: '#/components/responses/Refusal' }

  /v1/files/{file}/shards/{shard}/check:
    post:
      operationId: checkShard
      x-verb: write
      summary: Has the peer read a shard again and check its bytes and tree.
      parameters:
        - $ref: '#/components/parameters/file'
        - $ref: '#/components/parameters/shard'
        - $ref: '#/components/parameters/fence'
      responses:
        '200':
          description: The peer's word, not a proof. No lower fence can delete the shard afterwards.
          content:
            application/json:
              schema:
                type: object
                required: [intact]
                additionalProperties: false
                properties:
                  intact: { type: boolean }
        default: { $ref: '#/components/responses/Refusal' }

  /v1/files/{file}/shards/{shard}/tags:
    put:
      operationId: putTags
      x-verb: write
      summary: Stores opaque audit tags beside a shard that the peer holds.
      parameters:
        - $ref: '#/components/parameters/file'
        - $ref: '#/components/parameters/shard'
        - $ref: '#/components/parameters/fence'
      requestBody:
        x-max-bytes: 1048576
        content: { application/octet-stream: {} }
      responses:
        '204': { description: The tags are durable. }
        default: { $ref: '#/components/responses/Refusal' }
    get:
      operationId: getTags
      x-verb: read
      summary: A shard's tags.
      parameters:
        - $ref: '#/components/parameters/file'
        - $ref: '#/components/parameters/shard'
      responses:
        '200':
          description: The tags as they were stored.
          content: { application/octet-stream: {} }
        default: { $ref: '#/components/responses/Refusal' }

  /v1/files/{file}/head:
    put:
      operationId: putHead
      x-verb: write
      summary: Stores a sealed head, unless one of the same or a higher revision is held.
      parameters:
        - $ref: '#/components/parameters/file'
        - name: Ringvault-Revision
          in: header
          required: true
          schema: { $ref: '#/components/schemas/Count' }
      requestBody:
        x-max-bytes: 2097152
        content: { application/octet-stream: {} }
      responses:
        '200':
          description: The revision now held.
          content:
            application/json:
              schema:
                type: object
                required: [revision]
                additionalProperties: false
                properties:
                  revision: { $ref: '#/components/schemas/Count' }
        default: { $ref: '#/components/responses/Refusal' }
    get:
      operationId: getHead
      x-verb: read
      summary: A file's sealed head.
      parameters:
        - $ref: '#/components/parameters/file'
      responses:
        '200':
          description: The head as it was stored.
          headers:
            Ringvault-Revision: { schema: { $ref: '#/components/schemas/Count' } }
          content: { application/octet-stream: {} }
        default: { $ref: '#/components/responses/Refusal' }

  /v1/challenges/{scheme}:
    post:
      operationId: challenge
      x-verb: audit
      summary: Answers a challenge. Each scheme defines its own challenge and proof.
      parameters:
        - name: scheme
          in: path
          required: true
          schema: { enum: [Merkle, HashChallenge, ParityToken, BLS] }
      requestBody:
        x-max-bytes: 1048576
        content: { application/octet-stream: {} }
      responses:
        '200':
          description: The proof.
          content: { application/octet-stream: {} }
        default: { $ref: '#/components/responses/Refusal' }

  /v1/files/{file}/deletions:
    post:
      operationId: deleteShards
      x-verb: delete
      summary: Deletes shards and their tags. With no names, it only raises the fence.
      parameters:
        - $ref: '#/components/parameters/file'
        - $ref: '#/components/parameters/fence'
      requestBody:
        x-max-bytes: 131072
        content:
          application/json:
            schema:
              type: object
              required: [names]
              properties:
                names:
                  type: array
                  maxItems: 1000
                  items: { $ref: '#/components/schemas/ShardName' }
      responses:
        '204': { description: None of them is held any more. }
        default: { $ref: '#/components/responses/Refusal' }

components:
  securitySchemes:
    grant:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: An Ed25519 JWT that names the peer, the verbs, an expiry and perhaps a store id.
  parameters:
    file: { name: file, in: path, required: true, schema: { $ref: '#/components/schemas/Id' } }
    shard:
      { name: shard, in: path, required: true, schema: { $ref: '#/components/schemas/ShardName' } }
    fence:
      name: Ringvault-Fence
      in: header
      required: true
      description: Refused if lower than the file's stored fence; stored first if higher.
      schema: { $ref: '#/components/schemas/Count' }
  schemas:
    Id: { type: string, pattern: '^[0-9a-f]{32}$' }
    ShardName: { type: string, pattern: '^[0-9a-f]{64}$' }
    Count: { type: integer, minimum: 0, maximum: 9007199254740991 }
  responses:
    Refusal:
      description: |
        | Status | Reason | Meaning |
        |---|---|---|
        | 400 | Invalid | The request is malformed or too large, or the bytes do not match the name. |
        | 403 | Refused | The grant is absent, expired, foreign, or lacks the verb. |
        | 404 | Missing | The store is the right one, and holds no readable copy. |
        | 409 | Fenced | A higher fence has been seen for this file. |
        | 412 | WrongStore | The peer does not have the store that the grant names. |
        | 429 | Busy | Too many calls are waiting. |
        | 503 | BackendUnavailable | The disk or bucket failed. It says nothing about the data. |
        | 507 | Full | There is no room. |
      content:
        application/json:
          schema:
            type: object
            required: [reason, message]
            additionalProperties: false
            properties:
              reason:
                enum:
                  [Invalid, Refused, Missing, Fenced, WrongStore, Busy, BackendUnavailable, Full]
              message: { type: string }
