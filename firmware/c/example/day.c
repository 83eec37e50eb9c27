/* A truck with 30 stops in 24 KiB: a better order, some events, and a line of the protocol.
 * It uses no C library, so that it runs on a bare board too. main returns the line of the first check that fails. */

#include "greenhaul.h"

#define STOPS 30
#define HOUR 3600.0
#define CHECK(holds) \
    do { \
        if (!(holds)) return __LINE__; \
    } while (0)

static uint64_t buffer[24 * 1024 / 8];
static GhVisit route[STOPS + 1];

/* The stops lie along one road, a km apart, and the name of each is its km. */
static int km_of(const GhVisit *visit) { return (visit->name[0] - '0') * 10 + visit->name[1] - '0'; }

static int drive_a_day(void) {
    GhTruck truck = {.stops = STOPS, .spare = 1, .speed_kmh = 60, .capacity_kg = 1000, .depart_s = 8 * HOUR, .cost_per_km = 1};
    GhDay *day;
    CHECK(gh_day_begin(buffer, 1000, &truck, &day) == GH_STATUS_LIMIT);
    CHECK(gh_day_begin(buffer, sizeof buffer, &truck, &day) == GH_STATUS_OK);
    CHECK(gh_day_add_item(day, "{\"rules\":{\"open_end\":true}}") == GH_STATUS_OK);
    for (int i = 0; i < STOPS; i++) {
        int km = 1 + i * 7 % STOPS;
        char name[] = {(char)('0' + km / 10), (char)('0' + km % 10), 0};
        GhStop stop = {.name = name, .at = {km, 0}, .delivery_kg = 10, .service_s = 60};
        CHECK(gh_day_add_stop(day, &stop) == GH_STATUS_OK);
    }
    CHECK(gh_day_commit(day) == GH_STATUS_OK && gh_day_step(day, 500) == GH_STATUS_OK);
    CHECK(gh_day_route(day, route, STOPS) == STOPS);
    for (int i = 0; i < STOPS; i++) CHECK(km_of(&route[i]) == i + 1);

    CHECK(gh_day_apply(day, 8 * HOUR, GH_EVENT_LEFT, NULL, 0, 0) == GH_STATUS_OK);
    CHECK(gh_day_apply(day, 8 * HOUR + 600, GH_EVENT_SERVED, "01", 0, 0) == GH_STATUS_OK);
    CHECK(gh_day_route(day, route, STOPS) == STOPS - 1 && route[0].start_s == 8 * 3600 + 660);
    CHECK(gh_day_apply(day, 9 * HOUR, GH_EVENT_SERVED, "99", 0, 0) == GH_STATUS_INVALID && gh_day_error(day)[0]);

    GhStop pickup = {.name = "31", .at = {31, 0}, .pickup_kg = 5};
    CHECK(gh_day_add_stop(day, &pickup) == GH_STATUS_OK);
    CHECK(gh_day_apply(day, 8 * HOUR + 600, GH_EVENT_PICKUP, "31", 0, 0) == GH_STATUS_OK && gh_day_unserved(day) == 1);
    CHECK(gh_day_step(day, 50) == GH_STATUS_OK && gh_day_unserved(day) == 0);
    CHECK(gh_day_route(day, route, STOPS) == STOPS && km_of(&route[STOPS - 1]) == 31);
    return 0;
}

static const char *request = "{\"v\":1,\"seq\":1,\"job\":0,\"cmd\":\"hello\",\"crc\":\"e9f20fcc\"}\n";
static char last_seq;

static int32_t receive(void *context, bool wait) {
    (void)context, (void)wait;
    return *request ? *request++ : GH_CLOSED;
}

static void send(void *context, const uint8_t *bytes, size_t len) {
    (void)context, (void)len;
    last_seq = (char)bytes[sizeof "{\"v\":1,\"seq\":" - 1];
}

static uint64_t micros(void *context) {
    (void)context;
    return 0;
}

int main(void) {
    int failed = drive_a_day();
    if (failed) return failed;
    GhBoard board = {.receive = receive, .send = send, .micros = micros};
    CHECK(gh_serve(&board, buffer, sizeof buffer) == GH_STATUS_OK && last_seq == '1');
    return 0;
}
