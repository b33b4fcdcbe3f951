/*
 * Stands in front of libcob's file verbs, through LD_PRELOAD. A verb on an INDEXED or RELATIVE file
 * goes to the server, which decides its outcome. Any other goes on to libcob.
 *
 * Two things spare a round trip, and the server decides both. It may send the outcomes of the next
 * READs ahead, and it may promise status 00 to WRITEs that meet some conditions.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <libcob.h>

#include "assign.h"
#include "keys.h"
#include "link.h"

/* A shell that starts the program loads this library too, and has no libcob. */
#pragma weak cob_get_global_ptr
#pragma weak cob_get_int
#pragma weak cob_get_llint
#pragma weak cob_set_exception
#pragma weak cob_set_int
#pragma weak cob_stop_run
#pragma weak libcob_version

/* Calls libcob's own function of that name. */
#define PASS_ON(name, ...) \
  do { \
    static __typeof__(name) *next; \
    if (!next) next = (__typeof__(name) *)find_next(#name); \
    next(__VA_ARGS__); \
  } while (0)

enum {
  MAX_AREA = 65535,
  MAX_KEYS = 255,
  /* After such a pause a file's next verb goes to the server, whatever was sent ahead. */
  PAUSE_NS = 10 * 1000 * 1000,
  LISTEN_EVERY_NS = 20 * 1000,
};

/* What is kept for each file. It hangs on the cob_file, where libcob keeps its own. */
struct file {
  uint32_t id;
  int64_t used_at_ns;
  /* The last request that was answered, its answer, and the value of link_recalls then. */
  struct request asked;
  struct reply reply;
  unsigned recalls;
  /* The outcomes that were sent ahead, and how many of them the program has had. */
  unsigned char *ahead;
  size_t ahead_at, ahead_size;
  uint32_t used;
  /* The last record number that was delivered, from which promised WRITEs count on. */
  int32_t last_number;
  struct written written;
};

static int has_unsaved, has_seen_loss;
/* These are set while a SORT or MERGE runs. */
static int is_sorting;
static void *sort_return;

static void *find_next(const char *name) {
  void *next = dlsym(RTLD_NEXT, name);
  if (next) return next;
  say("The program has loaded libcob privately, so ksam run cannot stand in front of it.");
  _exit(1);
}

static void *allocated(void *memory) {
  if (memory) return memory;
  say("There is no memory left.");
  _exit(1);
}

static int is_ours(const cob_file *f) {
  return f->organization == COB_ORG_INDEXED || f->organization == COB_ORG_RELATIVE;
}

/* Does what libcob does with a status, which is what INVALID KEY and the declaratives go by. */
static void set_status(cob_file *f, cob_field *status_field, int status) {
  static const int exceptions[10] = {
      0, COB_EC_I_O_AT_END, COB_EC_I_O_INVALID_KEY, COB_EC_I_O_PERMANENT_ERROR,
      COB_EC_I_O_LOGIC_ERROR, COB_EC_I_O_RECORD_OPERATION, COB_EC_I_O_FILE_SHARING,
      COB_EC_I_O, COB_EC_I_O, COB_EC_I_O_IMP};
  cob_global *global = cob_get_global_ptr();
  global->cob_error_file = f;
  if (status < 10) global->cob_exception_code = 0;
  else cob_set_exception(exceptions[status / 10 % 10]);
  f->file_status[0] = (unsigned char)('0' + status / 10);
  f->file_status[1] = (unsigned char)('0' + status % 10);
  if (status_field) memcpy(status_field->data, f->file_status, 2);
}

/* Gives the program one outcome. Returns how many bytes that took. */
static size_t deliver(cob_file *f, cob_field *status_field, const unsigned char *bytes, size_t size) {
  struct outcome outcome = {COB_STATUS_30_PERMANENT_ERROR, -1, 0};
  if (size >= sizeof outcome) memcpy(&outcome, bytes, sizeof outcome);
  size_t length = outcome.length < 0 ? 0 : (size_t)outcome.length;
  if (size < sizeof outcome + length || length > f->record_max) {
    set_status(f, status_field, COB_STATUS_30_PERMANENT_ERROR);
    return size;
  }
  if (outcome.length >= 0) {
    memcpy(f->record->data, bytes + sizeof outcome, length);
    f->record->size = length;
    if (f->variable_record) cob_set_int(f->variable_record, outcome.length);
  }
  if (outcome.number) {
    ((struct file *)f->file)->last_number = outcome.number;
    if (f->keys[0].field) cob_set_int(f->keys[0].field, outcome.number);
  }
  set_status(f, status_field, outcome.status);
  return sizeof outcome + length;
}

/* Starts a request, with the facts that every verb sends. */
static struct request begin(cob_file *f, enum verb verb, int options) {
  static uint32_t last_id;
  static int64_t listened_at_ns;
  if (!f->file) {
    f->file = allocated(calloc(1, sizeof(struct file)));
    ((struct file *)f->file)->id = ++last_id;
  }
  struct file *file = f->file;
  struct request request = {.verb = verb, .file = file->id, .options = (uint32_t)options};
  int64_t now = now_ns();
  if (now - file->used_at_ns > PAUSE_NS) request.flags |= PAUSED;
  file->used_at_ns = now;
  if ((file->ahead_at < file->ahead_size || file->reply.credit) &&
      now - listened_at_ns > LISTEN_EVERY_NS) {
    listened_at_ns = now;
    link_listen();
  }
  if (f->open_mode == COB_OPEN_LOCKED) request.flags |= CLOSED_WITH_LOCK;
  if (f->organization == COB_ORG_RELATIVE && f->keys[0].field && f->keys[0].field->data) {
    request.number = (double)cob_get_llint(f->keys[0].field);
  }
  return request;
}

/* Whether a request is like the last one, so that what came with that one's answer holds for it. */
static int repeats(const struct file *file, const struct request *request) {
  return request->verb == file->asked.verb && request->options == file->asked.options &&
         !(request->flags & PAUSED) && file->recalls == link_recalls;
}

/* libcob's USING and GIVING look at no status, and would go on with records missing. */
static void abandon_sort(const cob_file *f) {
  say("A SORT or MERGE cannot go on after status %.2s on %s.", f->file_status, f->select_name);
  is_sorting = 0;
  cob_stop_run(1);
}

static void ask(cob_file *f, cob_field *status_field, struct request *request, const void *payload) {
  struct file *file = f->file;
  size_t size, at = 0;
  /* The server opens no file with such records, so it needs none of their bytes to refuse. */
  if (request->size > MAX_AREA) request->size = 0;
  request->used = file->used;
  const unsigned char *bytes = link_ask(request, payload, &size);
  file->reply = (struct reply){.open_mode = f->open_mode};
  if (bytes) {
    memcpy(&file->reply, bytes, at = sizeof file->reply);
    if (file->reply.cause_size > size - at) file->reply.cause_size = (uint32_t)(size - at);
    if (file->reply.cause_size) say("%.*s", (int)file->reply.cause_size, bytes + at);
    at += file->reply.cause_size;
    has_unsaved = file->reply.flags & UNSAVED;
  } else has_seen_loss = 1;
  at += deliver(f, status_field, bytes ? bytes + at : NULL, size - at);
  if (at < size) {
    file->ahead = allocated(realloc(file->ahead, size - at));
    memcpy(file->ahead, bytes + at, size - at);
  }
  file->ahead_size = size - at;
  file->ahead_at = file->used = 0;
  file->asked = *request;
  file->recalls = link_recalls;
  file->used_at_ns = now_ns();
  f->open_mode = file->reply.open_mode;

  if (!is_sorting || status_field || f->file_status[0] < '3') return;
  if (!bytes || file->reply.cause_size) abandon_sort(f);
  else if (sort_return) memcpy(sort_return, &(int){16}, sizeof(int));
}

/* Sends a verb with the whole record area, in which the server finds the keys. */
static void ask_with_area(cob_file *f, cob_field *status_field, struct request *request) {
  request->size = (uint32_t)f->record_max;
  ask(f, status_field, request, f->record->data);
}

/* Says where in the record the item lies that a READ or START names. A split key has its number. */
static void name_key(const cob_file *f, const cob_field *key, struct request *request) {
  if (!key || f->organization != COB_ORG_INDEXED) return;
  request->key_at = (int32_t)(key->data - f->record->data);
  request->key_size = (int32_t)key->size;
  for (size_t k = 0; k < f->nkeys; k++) {
    if (f->keys[k].count_components > 0 && f->keys[k].field->data == key->data) {
      request->key_at = -1 - (int32_t)k;
    }
  }
}

static struct request begin_change(cob_file *f, enum verb verb, const cob_field *record, int options) {
  struct request request = begin(f, verb, options);
  request.size = (uint32_t)record->size;
  if (f->variable_record) {
    request.flags |= VARYING;
    request.length = cob_get_int(f->variable_record);
  }
  return request;
}

/* Sends a verb with what the SELECT and the FD say, in the order that wire/select.ts reads. */
static void ask_with_select(cob_file *f, cob_field *status_field, struct request *request, int sharing) {
  static int32_t numbers[MAX_AREA / sizeof(int32_t)];
  const cob_module *module = cob_get_global_ptr()->cob_current_module, *outermost = module;
  const cob_field *number = f->organization == COB_ORG_RELATIVE ? f->keys[0].field : NULL;
  size_t keys = f->organization == COB_ORG_INDEXED ? f->nkeys : 0;
  int32_t *next = numbers;
  *next++ = f->organization;
  *next++ = f->access_mode;
  *next++ = f->lock_mode | sharing;
  *next++ = f->flag_optional;
  *next++ = (int32_t)f->record_min;
  *next++ = (int32_t)f->record_max;
  *next++ = module->ebcdic_sign;
  *next++ = number ? COB_FIELD_DIGITS(number) : 0;
  *next++ = number && COB_FIELD_REAL_BINARY(number)
                ? (int32_t)number->size * 8 - !!COB_FIELD_HAVE_SIGN(number)
                : 0;
  *next++ = (int32_t)(keys = keys > MAX_KEYS ? MAX_KEYS : keys);
  for (const cob_file_key *key = f->keys; key < f->keys + keys; key++) {
    *next++ = key->tf_duplicates;
    *next++ = key->tf_suppress ? key->char_suppress & 0xff : -1;
    *next++ = count_parts(key);
    for (int i = 0; i < count_parts(key); i++) {
      *next++ = (int32_t)(part_of(key, i)->data - f->record->data);
      *next++ = (int32_t)part_of(key, i)->size;
    }
  }
  char name[COB_FILE_BUFF], *texts = (char *)next;
  map_name(f, module, name, sizeof name);
  for (int depth = 0; outermost->next && depth < 1024; depth++) outermost = outermost->next;
  texts += sprintf(texts, "%.64s%c%.64s%c%s", outermost->module_name, 0, f->select_name, 0, name);
  request->size = (uint32_t)(texts - (char *)numbers);
  ask(f, status_field, request, numbers);
}

/* Makes all changes durable. No status can tell of a failure, so the caller must end the program. */
static int commit(const char *when) {
  struct request request = {.verb = COMMIT};
  size_t size;
  if (!link_is_idle()) return 1;
  if (link_ask(&request, NULL, &size)) has_unsaved = 0;
  if (!has_unsaved || has_seen_loss) return 1;
  say("Status 30 at %s: the last changes may not have been kept.", when);
  has_seen_loss = 1;
  return 0;
}

void cob_open(cob_file *f, const int mode, const int sharing, cob_field *status) {
  if (!is_ours(f)) {
    PASS_ON(cob_open, f, mode, sharing, status);
    return;
  }
  struct request request = begin(f, OPEN, mode);
  struct file *file = f->file;
  ask_with_select(f, status, &request, sharing);
  if (f->file_status[0] != '0') return;
  f->last_open_mode = (unsigned char)mode;
  if (file->reply.flags & TRACK_KEYS) track_keys(&file->written);
}

void cob_close(cob_file *f, cob_field *status, const int options, const int is_cancel) {
  if (!is_ours(f)) {
    PASS_ON(cob_close, f, status, options, is_cancel);
    return;
  }
  int was_open = f->open_mode != COB_OPEN_CLOSED && f->open_mode != COB_OPEN_LOCKED;
  int had_seen_loss = has_seen_loss;
  struct request request = begin(f, CLOSE, options);
  struct file *file = f->file;
  if (was_open || !is_cancel) ask(f, status, &request, NULL);
  forget_keys(&file->written);
  if (!is_cancel) return;
  /* The program never sees the status of the CLOSE that a CANCEL makes. */
  has_seen_loss = had_seen_loss;
  free(file->ahead);
  free(file);
  f->file = NULL;
}

void cob_read_next(cob_file *f, cob_field *status, const int options) {
  if (!is_ours(f)) {
    PASS_ON(cob_read_next, f, status, options);
    return;
  }
  struct request request = begin(f, READ_NEXT, options);
  struct file *file = f->file;
  if (file->ahead_at < file->ahead_size && repeats(file, &request)) {
    size_t left = file->ahead_size - file->ahead_at;
    file->ahead_at += deliver(f, status, file->ahead + file->ahead_at, left);
    file->used++;
  } else ask(f, status, &request, NULL);
}

void cob_read(cob_file *f, cob_field *key, cob_field *status, const int options) {
  if (!is_ours(f)) PASS_ON(cob_read, f, key, status, options);
  else if (!key) cob_read_next(f, status, options);
  else {
    struct request request = begin(f, READ, options);
    name_key(f, key, &request);
    ask_with_area(f, status, &request);
  }
}

void cob_start(cob_file *f, const int relation, cob_field *key, cob_field *size, cob_field *status) {
  if (!is_ours(f)) {
    PASS_ON(cob_start, f, relation, key, size, status);
    return;
  }
  struct request request = begin(f, START, relation);
  name_key(f, key, &request);
  if (key && f->organization == COB_ORG_RELATIVE) request.number = (double)cob_get_llint(key);
  if (size) {
    request.flags |= VARYING;
    request.length = cob_get_int(size);
  }
  ask_with_area(f, status, &request);
}

void cob_write(cob_file *f, cob_field *record, const int options, cob_field *status,
               const unsigned int checks_page) {
  if (!is_ours(f)) {
    PASS_ON(cob_write, f, record, options, status, checks_page);
    return;
  }
  struct request request = begin_change(f, WRITE, record, options);
  struct file *file = f->file;
  struct reply *promise = &file->reply;
  int met = note_keys(&file->written, f, request.number);
  int unmet = promise->flags & (IF_ASCENDING | IF_UNSEEN) & ~met;
  int32_t size = (int32_t)request.size, length = f->variable_record ? request.length : size;
  if (unmet || !repeats(file, &request) || promise->credit < sizeof request + request.size ||
      size < promise->shortest || size > promise->longest ||
      length < promise->shortest || length > promise->longest) {
    ask(f, status, &request, f->record->data);
    /* Only GIVING writes the record area as such. A program names one of its records. */
    if (is_sorting && !status && record == f->record && f->file_status[0] != '0') abandon_sort(f);
    return;
  }
  request.flags |= PROMISED;
  promise->credit -= (uint32_t)sizeof request + request.size;
  has_unsaved = 1;
  link_post(&request, f->record->data);
  struct outcome outcome = {0, -1, promise->flags & COUNTING ? file->last_number + 1 : 0};
  deliver(f, status, (unsigned char *)&outcome, sizeof outcome);
}

void cob_rewrite(cob_file *f, cob_field *record, const int options, cob_field *status) {
  if (!is_ours(f)) {
    PASS_ON(cob_rewrite, f, record, options, status);
    return;
  }
  struct request request = begin_change(f, REWRITE, record, options);
  ask(f, status, &request, f->record->data);
}

void cob_delete(cob_file *f, cob_field *status) {
  if (!is_ours(f)) {
    PASS_ON(cob_delete, f, status);
    return;
  }
  struct request request = begin(f, DELETE, 0);
  ask_with_area(f, status, &request);
}

void cob_unlock_file(cob_file *f, cob_field *status) {
  if (!is_ours(f)) {
    PASS_ON(cob_unlock_file, f, status);
    return;
  }
  struct request request = begin(f, UNLOCK, 0);
  ask(f, status, &request, NULL);
}

void cob_delete_file(cob_file *f, cob_field *status) {
  if (!is_ours(f)) {
    PASS_ON(cob_delete_file, f, status);
    return;
  }
  struct request request = begin(f, DELETE_FILE, 0);
  ask_with_select(f, status, &request, 0);
}

void cob_commit(void) {
  PASS_ON(cob_commit, );
  if (!commit("COMMIT")) cob_stop_run(1);
}

/* In GnuCOBOL a ROLLBACK undoes nothing, and is the same as a COMMIT. */
void cob_rollback(void) {
  PASS_ON(cob_rollback, );
  if (!commit("ROLLBACK")) cob_stop_run(1);
}

void cob_file_sort_init(cob_file *f, const unsigned int keys, const unsigned char *order,
                        void *return_code, cob_field *status) {
  PASS_ON(cob_file_sort_init, f, keys, order, return_code, status);
  is_sorting = 1;
  sort_return = return_code;
}

void cob_file_sort_close(cob_file *f) {
  is_sorting = 0;
  PASS_ON(cob_file_sort_close, f);
}

/* Refuses a program whose verbs would not come here, or whose cob_file may be laid out otherwise. */
__attribute__((constructor)) static void check_program(void) {
  Dl_info first, own;
  if (getenv("KSAM_RUN_PROBE")) _exit(PROBE_EXIT_CODE);
  if (dladdr(dlsym(RTLD_DEFAULT, "cob_open"), &first) && dladdr(&has_unsaved, &own) &&
      first.dli_fbase != own.dli_fbase) {
    say("%s has libcob linked statically, so its files would stay local.", first.dli_fname);
    _exit(1);
  }
  if (libcob_version && strcmp(libcob_version(), TRIED_LIBCOB)) {
    say("The program uses libcob %s, and only %s has been tried.", libcob_version(), TRIED_LIBCOB);
    _exit(1);
  }
}

/* The server closes the files that a program leaves open, once its link has gone. */
__attribute__((destructor)) static void finish(void) {
  if (commit("the program's end")) return;
  fflush(NULL);
  _exit(1);
}
