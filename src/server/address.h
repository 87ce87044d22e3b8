/* Numeric IPv4 and IPv6 addresses. Nothing here looks up a name. */
#pragma once

#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>

typedef union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} Address;

/* Returns false if `host` is not a numeric address. */
bool address_parse(const char *host, uint16_t port, Address *address);

bool address_is_loopback(const Address *address);

/* Writes the numeric host of an IPv4 or IPv6 socket address. */
void address_host(const struct sockaddr *address, char host[INET6_ADDRSTRLEN]);

/* Returns a new string such as "http://[::1]:7878/". */
char *address_url(const Address *address);

/* Returns a listening socket and puts its real port in `address`, or returns -1 and sets errno. */
int address_listen(Address *address);
