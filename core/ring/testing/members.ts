/** `members('a:3@x b')` is a, of weight 3 in zone x, and b, of weight 1 in no zone. */
export function members(text) {
  return text.split(' ').map((word) => {
    const [, name, weight = 1, zone] = /^([^:@]+)(?::([^@]+))?(?:@(.+))?$/.exec(word);
    return { name, weight: Number(weight), zone };
  });
}

export function equalMembers(count) {
  return Array.from({ length: count }, (_, index) => ({ name: `peer-${index + 1}`, weight: 1 }));
}
