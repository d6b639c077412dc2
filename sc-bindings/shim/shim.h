// Calls into the server that can throw. No exception may unwind into Rust.
#pragma once

#include <stddef.h>
#include <string.h>

#include "SC_InterfaceTable.h"
#include "SC_Node.h"
#include "SC_Wire.h"
#include "SC_World.h"
#include "sc_msg_iter.h"

extern "C" {

// Null if the real-time pool is full.
void* shim_allocate(InterfaceTable* table, World* world, size_t bytes);

// False if the command did not start; none of its functions is called then.
bool shim_start_command(InterfaceTable* table, World* world, void* client, const char* reply, void* data,
                        AsyncStageFn stage2, AsyncStageFn stage3, AsyncStageFn stage4, AsyncFreeFn cleanup,
                        int completion_bytes, const void* completion);
}
