/* The carrier of TCP and TLS sessions, whose bytes outlive the connections that carry them.
 *
 * It is put under a new channel, before anything is sent. A failure to do so is the channel's. */
#pragma once

#include "protocol/link/channel.h"
#include "protocol/stream/wire.h"

/* The client's end. Takes over the channel's socket, and connects to the same place whenever the connection breaks.
 * `key` is copied, and NULL for plain TCP. Returns without waiting for the server. */
bool vkf_stream_dial(struct vkf_channel *channel, const struct vkf_key *key);

/* The server's end, which waits `resume_ms` for a connection whenever it has none. */
bool vkf_stream_serve(struct vkf_channel *channel, uint32_t resume_ms);

/* Before anything is sent: keeps at most that much for a peer that is slow to read, from VKF_WINDOW / 4 to VKF_WINDOW.
 */
void vkf_stream_limit_queue(struct vkf_channel *channel, size_t size);

/* Gives the server's end a connection whose opening has been verified, in place of any other. Takes the wire. Any
 * thread may call. */
void vkf_stream_offer(struct vkf_channel *channel, struct vkf_wire *wire, const struct vkf_opening *opening);

/* Tells the peer that this process is exiting, so that it will not wait for it. The channel goes on working until its
 * connection ends. Takes no lock, waits briefly at most, and does nothing under another carrier. */
void vkf_stream_announce_exit(struct vkf_channel *channel);
