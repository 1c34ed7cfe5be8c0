/* The baseline for Modbus reads: libmodbus in one thread, with nothing behind its registers.
 * It prints its port, and ends when its standard input closes. */

#include <arpa/inet.h>
#include <modbus/modbus.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { REGISTERS = 10, FIRST_CLIENT = 2, PLACES = 66 };

int main(void) {
    modbus_t *modbus = modbus_new_tcp("127.0.0.1", 0);
    modbus_mapping_t *map = modbus_mapping_new(0, 0, REGISTERS, 0);
    if (!modbus || !map) return EXIT_FAILURE;
    for (int n = 0; n < REGISTERS; n++) map->tab_registers[n] = 1000 + 7 * n;

    int listener = modbus_tcp_listen(modbus, PLACES), on = 1, used = FIRST_CLIENT;
    struct sockaddr_in address;
    socklen_t size = sizeof address;
    if (getsockname(listener, (struct sockaddr *)&address, &size)) return EXIT_FAILURE;
    printf("%d\n", ntohs(address.sin_port));
    fflush(stdout);

    struct pollfd watched[PLACES] = {{STDIN_FILENO, POLLIN, 0}, {listener, POLLIN, 0}};
    while (poll(watched, used, -1) > 0 && !watched[0].revents) {
        for (int at = used - 1; at >= FIRST_CLIENT; at--) {
            if (!watched[at].revents) continue;
            uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
            modbus_set_socket(modbus, watched[at].fd);
            int length = modbus_receive(modbus, request);
            if (length < 0 || modbus_reply(modbus, request, length, map) < 0) {
                close(watched[at].fd);
                watched[at] = watched[--used];
            }
        }
        if (watched[1].revents && used < PLACES) {
            int client = accept(listener, NULL, NULL);
            setsockopt(client, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
            watched[used++] = (struct pollfd){client, POLLIN, 0};
        }
    }
    return EXIT_SUCCESS;
}
