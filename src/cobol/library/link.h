/* The link to the server. wire/protocol.ts describes its messages, and has the same numbers. */
#include <stddef.h>
#include <stdint.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "The link's numbers are little-endian, and this machine is not."
#endif

enum verb {
  OPEN = 1, CLOSE, READ, READ_NEXT, START, WRITE, REWRITE, DELETE, UNLOCK, COMMIT, DELETE_FILE
};
enum request_flag { PROMISED = 1, PAUSED = 2, VARYING = 4, CLOSED_WITH_LOCK = 8 };
enum reply_kind { ANSWER = 1, RECALL, PULSE, FAREWELL };
enum reply_flag { UNSAVED = 1, TRACK_KEYS = 2, IF_ASCENDING = 4, IF_UNSEEN = 8, COUNTING = 16 };

struct request {
  uint32_t size;
  uint16_t verb, flags;
  uint32_t file, options, used;
  int32_t length, key_at, key_size;
  double number;
};

/* A cause of `cause_size` bytes follows it, and then the outcomes. */
struct reply {
  uint8_t kind, open_mode;
  uint16_t flags, shortest, longest;
  uint32_t credit, cause_size;
};

/* A record of `length` bytes follows it, unless that is negative. */
struct outcome {
  int32_t status, length, number;
};

#pragma GCC visibility push(hidden)

/* This goes up whenever the server takes back what it has sent ahead or promised. */
extern unsigned link_recalls;
extern int link_is_lost;

/* Sends a request and waits. The reply lasts until the next call. It is NULL on a lost link. */
const unsigned char *link_ask(const struct request *request, const void *payload, size_t *size);
/* Sends a request that gets no answer, within two milliseconds. */
void link_post(const struct request *request, const void *payload);
/* Takes in what the server has sent unasked. It does not wait. */
void link_listen(void);
/* Whether there is a link, and no request is under way on it. */
int link_is_idle(void);
int64_t now_ns(void);
/* Prints one line on standard error. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));

#pragma GCC visibility pop
