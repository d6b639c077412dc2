#include "shim.h"

#if defined(__MINGW32__) && defined(__clang__)
// SuperCollider for Windows is built with Microsoft's compiler, whose exceptions MinGW's `catch` lets pass. Windows'
// own handlers see those of both compilers, by these codes.
#define TRY __try
#define CATCH __except (_exception_code() == 0xE06D7363 || _exception_code() == 0x20474343)
#else
#define TRY try
#define CATCH catch (...)
#endif

void* shim_allocate(InterfaceTable* table, World* world, size_t bytes) {
    TRY {
        return table->fRTAlloc(world, bytes);
    } CATCH {
        return nullptr;
    }
}

bool shim_start_command(InterfaceTable* table, World* world, void* client, const char* reply, void* data,
                        AsyncStageFn stage2, AsyncStageFn stage3, AsyncStageFn stage4, AsyncFreeFn cleanup,
                        int completion_bytes, const void* completion) {
    // Both servers fail before the first stage, except offline: there the stages run inside this call, and the
    // completion message may throw. The data then stays with the server, and is never cleaned up.
    TRY {
        return table->fDoAsynchronousCommand(world, client, reply, data, stage2, stage3, stage4, cleanup,
                                             completion_bytes, const_cast<void*>(completion)) == 0;
    } CATCH {
        return !world->mRealTime;
    }
}
