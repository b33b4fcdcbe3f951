/* round-trip COUNT: prints the nanoseconds that COUNT exchanges of a READ's size take on loopback TCP. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static char bytes[140];

static int without_delay(int peer) {
  setsockopt(peer, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
  return peer;
}

static int take(int peer) {
  return recv(peer, bytes, sizeof bytes, MSG_WAITALL) == sizeof bytes;
}

static int give(int peer) {
  return send(peer, bytes, sizeof bytes, 0) == sizeof bytes;
}

static double now_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e9 + now.tv_nsec;
}

int main(int count, char **arguments) {
  struct sockaddr_in loopback = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  struct sockaddr *address = (struct sockaddr *)&loopback;
  socklen_t size = sizeof loopback;
  int listener = socket(AF_INET, SOCK_STREAM, 0);
  if (count != 2 || bind(listener, address, size) || listen(listener, 1)) return 1;
  getsockname(listener, address, &size);
  if (fork() == 0) {
    int peer = without_delay(accept(listener, NULL, NULL));
    while (take(peer) && give(peer)) {}
    return 0;
  }
  int peer = without_delay(socket(AF_INET, SOCK_STREAM, 0));
  if (connect(peer, address, size)) return 1;
  double start_ns = now_ns();
  for (long left = atol(arguments[1]); left > 0; left--) {
    if (!give(peer) || !take(peer)) return 1;
  }
  printf("%.0f\n", now_ns() - start_ns);
  return 0;
}
