/*
 * The keys that a program has written. The server's promise of status 00 holds only for a record
 * whose keys are new, and the library must be able to tell that by itself.
 */
#include <stddef.h>

#include <libcob.h>

enum { MAX_KEY_BYTES = 255 };

struct written {
  unsigned char last_key[MAX_KEY_BYTES];
  /* A Bloom filter of all values of all keys. It is NULL unless the server has asked for it. */
  unsigned char *seen;
};

static inline int count_parts(const cob_file_key *key) {
  return key->count_components > 0 ? key->count_components : 1;
}

static inline const cob_field *part_of(const cob_file_key *key, int part) {
  return key->count_components > 0 ? key->component[part] : key->field;
}

#pragma GCC visibility push(hidden)

void track_keys(struct written *written);
void forget_keys(struct written *written);
/*
 * Notes the keys in the record area, or the `number` of a relative record. Returns those of the
 * conditions IF_ASCENDING and IF_UNSEEN that they meet.
 */
int note_keys(struct written *written, const cob_file *f, double number);

#pragma GCC visibility pop
