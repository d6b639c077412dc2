// Makes a 3.13 server from MinGW act as the official 3.14 does. It must be loaded after VEP.
#include <SC_PlugIn.h>
#include <windows.h>

static InterfaceTable* ft;
static InterfaceTable original;
static World* world;

static int throwOnce(World*, void*, const char*, void*, AsyncStageFn, AsyncStageFn, AsyncStageFn, AsyncFreeFn, int, void*) {
    ft->fDoAsynchronousCommand = original.fDoAsynchronousCommand;
    Print("throwing\n");
    // What `throw` does under Microsoft's compiler. No handler in this server knows the code.
    RaiseException(0xE06D7363, EXCEPTION_NONCONTINUABLE, 0, nullptr);
    return 0;
}

// VEP's first command shows the World.
static int noteWorld(World* inWorld, void* client, const char* reply, void* data, AsyncStageFn stage2, AsyncStageFn stage3,
                     AsyncStageFn stage4, AsyncFreeFn cleanup, int bytes, void* completion) {
    world = inWorld;
    return original.fDoAsynchronousCommand(world, client, reply, data, stage2, stage3, stage4, cleanup, bytes, completion);
}

PluginLoad(Official) {
    ft = inTable;
    original = *ft;
    ft->fDoAsynchronousCommand = noteWorld;
    DefinePlugInCmd("throwNext", [](World*, void*, sc_msg_iter*, void*) { ft->fDoAsynchronousCommand = throwOnce; }, nullptr);
}

// The server has just called VEP's `unload`, and destroys the units next.
extern "C" __declspec(dllexport) void unload() {
    const int synthsOfTheHarness = 1;
    if (FreeLibrary(GetModuleHandleA("VEP.scx")))
        Print("freed the library with %d synth running\n", world->mNumGraphs - synthsOfTheHarness);
}
