/* Results are checked before anything is timed. */
#pragma once
#include "peers/peers.h"

#include <gyromap/gyromap.h>

/* Copies a table's states, which for the plane leaves two of the four numbers 0. */
void read_states(const gyro_results *results, const char *table, int count, double (*states)[4]);
/* gyromap must match the reference steps on this back end. */
void check_references(const char *backend, const char *precision);
/* The peer must follow the same orbits as gyromap's RK4. */
void check_peer(PeerRun *peer, PeerSystem system);
