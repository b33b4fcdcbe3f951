/*
 * A WebSocket to the server, opened at the first need. `ksam run` says where the server is, over
 * the socket that KSAM_RUN_SOCKET names, so the token is in no argument and no variable.
 */
#define _GNU_SOURCE
#include "link.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

enum {
  /* The longest header of a frame, with its mask. */
  HEADER_ROOM = 14,
  BATCH_BYTES = 32 * 1024,
  BOX_BYTES = 256 * 1024,
  FLUSH_AFTER_US = 2000,
  SPIN_NS = 100 * 1000,
  MAX_SPINS_SKIPPED = 1024,
  HEARTBEAT_SECONDS = 10,
  SILENCE_SECONDS = 60,
};
enum opcode { BINARY = 2, CLOSING = 8, FINAL = 0x80 };

unsigned link_recalls;
int link_is_lost;

static int peer = -1;
static volatile sig_atomic_t is_busy;

/* The courier's thread shares the outbox, and the sending side of the socket. */
static pthread_mutex_t outbox_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t outbox_filled = PTHREAD_COND_INITIALIZER;
static unsigned char outbox[HEADER_ROOM + BOX_BYTES];
static size_t outbox_size;

static unsigned char inbox[BOX_BYTES], message[BOX_BYTES];
static size_t inbox_at, inbox_end;

void say(const char *format, ...) {
  char line[2048];
  va_list values;
  va_start(values, format);
  vsnprintf(line, sizeof line, format, values);
  va_end(values);
  fprintf(stderr, "ksam: %s\n", line);
}

int64_t now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

static int lose(const char *why) {
  if (!link_is_lost) say("%s Indexed and relative files now give status 30.", why);
  link_is_lost = 1;
  link_recalls++;
  if (peer >= 0) shutdown(peer, SHUT_RDWR);
  return 0;
}

/* A failure shuts the sending side, and the next receive then finds out why. */
static void send_all(const void *start, size_t size) {
  for (const char *bytes = start; size > 0;) {
    ssize_t sent = send(peer, bytes, size, MSG_NOSIGNAL);
    if (sent < 0 && errno == EINTR) continue;
    if (sent < 0) {
      shutdown(peer, SHUT_WR);
      return;
    }
    bytes += sent;
    size -= (size_t)sent;
  }
}

/* Sends the outbox as one frame. Its mask is zero, since no script in a browser chose the bytes. */
static void flush(void) {
  size_t size = outbox_size, extra = size < 126 ? 0 : size < 65536 ? 2 : 8;
  unsigned char *frame = outbox + HEADER_ROOM - 6 - extra;
  memset(outbox, 0, HEADER_ROOM);
  frame[0] = FINAL | BINARY;
  frame[1] = (unsigned char)(0x80 | (extra == 0 ? size : extra == 2 ? 126 : 127));
  for (size_t i = 0; i < extra; i++) frame[1 + extra - i] = (unsigned char)((uint64_t)size >> 8 * i);
  send_all(frame, 6 + extra + size);
  outbox_size = 0;
}

/* Sends what a program has left in the outbox, and otherwise an empty frame as a sign of life. */
static void *courier(void *unused) {
  for (;;) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += HEARTBEAT_SECONDS;
    pthread_mutex_lock(&outbox_lock);
    if (outbox_size == 0 && pthread_cond_timedwait(&outbox_filled, &outbox_lock, &until)) flush();
    pthread_mutex_unlock(&outbox_lock);
    usleep(FLUSH_AFTER_US);
    pthread_mutex_lock(&outbox_lock);
    if (outbox_size > 0) flush();
    pthread_mutex_unlock(&outbox_lock);
  }
  return unused;
}

/* Returns whether the inbox has anything. Only with MSG_DONTWAIT may it be empty on a sound link. */
static int fill(int flags) {
  while (inbox_at == inbox_end) {
    ssize_t got = recv(peer, inbox, sizeof inbox, flags);
    if (got > 0) inbox_at = 0, inbox_end = (size_t)got;
    else if (got < 0 && errno == EINTR) continue;
    else if (got == 0 || errno != EAGAIN) return lose("The link to the server is lost.");
    else return flags ? 0 : lose("The server has been silent for a minute.");
  }
  return 1;
}

static int take(void *start, size_t size) {
  for (unsigned char *into = start; size > 0;) {
    if (!fill(0)) return 0;
    size_t count = size < inbox_end - inbox_at ? size : inbox_end - inbox_at;
    memcpy(into, inbox + inbox_at, count);
    inbox_at += count, into += count, size -= count;
  }
  return 1;
}

/* Receives one message, and deals with it unless it is an answer. Returns the size of an answer. */
static size_t receive(void) {
  size_t size = 0;
  for (unsigned char head[10];;) {
    if (!take(head, 2)) return 0;
    size_t extra = head[1] == 126 ? 2 : head[1] == 127 ? 8 : 0;
    uint64_t length = extra ? 0 : head[1];
    if (!take(head + 2, extra)) return 0;
    for (size_t i = 0; i < extra; i++) length = length << 8 | head[2 + i];
    if (length >= sizeof message - size) return lose("The server sent too long a message.");
    if (!take(message + size, length)) return 0;
    if (head[0] == (FINAL | CLOSING)) return lose("The server has closed the link.");
    /* A proxy may cut a message into frames, and put a ping among them. */
    int is_control = head[0] & CLOSING;
    if (!is_control) size += length;
    if (is_control ? size == 0 : head[0] & FINAL) break;
  }
  if (size < sizeof(struct reply)) return 0;
  message[size] = 0;
  if (message[0] == FAREWELL) lose((char *)message + sizeof(struct reply));
  if (message[0] == RECALL) link_recalls++;
  return message[0] == ANSWER ? size : 0;
}

/* Reads a line, without its end. */
static int take_line(char *line, size_t room) {
  size_t size = 0;
  for (char next = 0; next != '\n';) {
    if (!take(&next, 1)) return 0;
    if (next != '\r' && next != '\n' && size + 1 < room) line[size++] = next;
  }
  line[size] = 0;
  return 1;
}

static int dial(int family, const struct sockaddr *address, socklen_t size) {
  struct timeval patience = {.tv_sec = SILENCE_SECONDS};
  int yes = 1, result;
  if (peer >= 0) close(peer);
  peer = socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  setsockopt(peer, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  setsockopt(peer, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  if (family != AF_UNIX) setsockopt(peer, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
  do result = connect(peer, address, size);
  while (result < 0 && (errno == EINTR || errno == EALREADY));
  return result == 0 || errno == EISCONN;
}

/* `ksam run` has named a host. A port follows, and then the lines of the request to send there. */
static int dial_directly(const char *host) {
  char port[16], line[2048], request[8192] = "";
  if (!take_line(port, sizeof port)) return 0;
  do {
    if (!take_line(line, sizeof line)) return 0;
    if (strlen(request) + strlen(line) + 3 > sizeof request) return lose("The URL is too long.");
    strcat(strcat(request, line), "\r\n");
  } while (*line);

  struct addrinfo wanted = {.ai_socktype = SOCK_STREAM}, *found = NULL, *each = NULL;
  if (getaddrinfo(host, port, &wanted, &found) == 0) {
    each = found;
    while (each && !dial(each->ai_family, each->ai_addr, each->ai_addrlen)) each = each->ai_next;
    freeaddrinfo(found);
  }
  if (!each) return lose("The server does not answer.");
  send_all(request, strlen(request));
  return 1;
}

/* A forked child must not speak on its parent's link. It gets one of its own. */
static void forget(void) {
  if (peer >= 0) close(peer);
  peer = -1;
  outbox_size = inbox_at = inbox_end = 0;
  link_recalls++;
  pthread_mutex_init(&outbox_lock, NULL);
  pthread_cond_init(&outbox_filled, NULL);
}

static int open_link(void) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  const char *path = getenv("KSAM_RUN_SOCKET");
  char line[256], refusal[320];
  snprintf(address.sun_path, sizeof address.sun_path, "%s", path ? path : "");
  if (!path || !dial(AF_UNIX, (struct sockaddr *)&address, sizeof address)) {
    return lose("The ksam run that started this program cannot be reached.");
  }
  /* With no host, `ksam run` has sent the request itself, and carries the link over TLS. */
  if (!take_line(line, sizeof line) || (*line && !dial_directly(line))) return 0;
  if (!take_line(line, sizeof line)) return 0;
  snprintf(refusal, sizeof refusal, "The server refused the link with %s.", line);
  if (strncmp(line, "HTTP/1.1 101", 12)) return lose(refusal);
  while (*line) {
    if (!take_line(line, sizeof line)) return 0;
  }

  /* Signals are for the program's own thread. */
  sigset_t all, before;
  pthread_t thread;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  int failure = pthread_create(&thread, NULL, courier, NULL);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  pthread_atfork(NULL, NULL, forget);
  return failure ? lose("A thread could not be started.") : 1;
}

static void put(const struct request *request, const void *payload, int is_urgent) {
  pthread_mutex_lock(&outbox_lock);
  unsigned char *end = outbox + HEADER_ROOM + outbox_size;
  if (outbox_size == 0 && !is_urgent) pthread_cond_signal(&outbox_filled);
  memcpy(end, request, sizeof *request);
  if (request->size) memcpy(end + sizeof *request, payload, request->size);
  outbox_size += sizeof *request + request->size;
  if (is_urgent || outbox_size >= BATCH_BYTES) flush();
  pthread_mutex_unlock(&outbox_lock);
}

/*
 * Waking a process can take as long as the server's work, so a quick answer is waited for awake.
 * Where that fails, as on a busy machine or over a network, it is tried ever more seldom.
 */
static void spin(void) {
  static int skips, skips_left;
  if (skips_left > 0) {
    skips_left--;
    return;
  }
  int64_t until = now_ns() + SPIN_NS;
  while (!fill(MSG_DONTWAIT) && !link_is_lost && now_ns() < until) {}
  if (inbox_at < inbox_end) skips /= 2;
  else skips_left = skips = skips < MAX_SPINS_SKIPPED ? 2 * skips + 1 : skips;
}

const unsigned char *link_ask(const struct request *request, const void *payload, size_t *size) {
  is_busy = 1;
  *size = 0;
  if (!link_is_lost && (peer >= 0 || open_link())) {
    put(request, payload, 1);
    spin();
  }
  while (!link_is_lost && *size == 0) *size = receive();
  is_busy = 0;
  return *size ? message : NULL;
}

void link_post(const struct request *request, const void *payload) {
  is_busy = 1;
  put(request, payload, 0);
  is_busy = 0;
}

void link_listen(void) {
  is_busy = 1;
  while (peer >= 0 && !link_is_lost && fill(MSG_DONTWAIT)) receive();
  is_busy = 0;
}

int link_is_idle(void) {
  return peer >= 0 && !is_busy;
}
