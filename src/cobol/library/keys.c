#include "keys.h"

#include <stdlib.h>
#include <string.h>

#include "link.h"

enum { SEEN_BITS = 1 << 27 };

void track_keys(struct written *written) {
  written->seen = calloc(1, SEEN_BITS / 8);
}

void forget_keys(struct written *written) {
  free(written->seen);
  written->seen = NULL;
}

/* Marks a value of a key as seen, and returns whether it may have been seen before. */
static int see(struct written *written, size_t key, const unsigned char *value, size_t size) {
  uint64_t hash = key + 1;
  for (size_t i = 0; i < size; i++) {
    hash = (hash ^ value[i]) * UINT64_C(0x9e3779b97f4a7c15);
    hash ^= hash >> 29;
  }
  /* All three bits lie in one word, which costs one miss of the processor's cache. */
  uint64_t *word = (uint64_t *)written->seen + hash % (SEEN_BITS / 64), one = 1;
  uint64_t bits = one << (hash >> 58) | one << (hash >> 52 & 63) | one << (hash >> 46 & 63);
  int was_seen = (*word & bits) == bits;
  *word |= bits;
  return was_seen;
}

int note_keys(struct written *written, const cob_file *f, double number) {
  int met = written->seen ? IF_UNSEEN : 0;
  if (f->organization == COB_ORG_RELATIVE) {
    if (!met || number < 1 || number > INT32_MAX) return 0;
    return see(written, 0, (const unsigned char *)&number, sizeof number) ? 0 : met;
  }
  for (size_t k = 0; k < (written->seen ? f->nkeys : 1); k++) {
    unsigned char value[MAX_KEY_BYTES];
    size_t size = 0;
    for (int i = 0; i < count_parts(&f->keys[k]); i++) {
      const cob_field *part = part_of(&f->keys[k], i);
      if (size + part->size > sizeof value) return 0;
      memcpy(value + size, part->data, part->size);
      size += part->size;
    }
    if (written->seen && see(written, k, value, size)) met &= ~IF_UNSEEN;
    if (k > 0) continue;
    if (memcmp(value, written->last_key, size) > 0) met |= IF_ASCENDING;
    memcpy(written->last_key, value, size);
  }
  return met;
}
