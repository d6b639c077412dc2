#include "shim.h"

void* shim_allocate(InterfaceTable* table, World* world, size_t bytes) {
    try {
        return table->fRTAlloc(world, bytes);
    } catch (...) {
        return nullptr;
    }
}

bool shim_start_command(InterfaceTable* table, World* world, void* client, const char* reply, void* data,
                        AsyncStageFn stage2, AsyncStageFn stage3, AsyncStageFn stage4, AsyncFreeFn cleanup,
                        int completion_bytes, const void* completion) {
    // Both servers fail before the first stage, except offline: there the stages run inside this call, and the
    // completion message may throw. The data then stays with the server, and is never cleaned up.
    try {
        return table->fDoAsynchronousCommand(world, client, reply, data, stage2, stage3, stage4, cleanup,
                                             completion_bytes, const_cast<void*>(completion)) == 0;
    } catch (...) {
        return !world->mRealTime;
    }
}
