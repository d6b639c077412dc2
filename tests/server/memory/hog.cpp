// `/cmd fill` takes the real-time pool but for a little, and `/cmd drain` gives it back. No node comes or goes for that.
#include <SC_PlugIn.h>
#include <cstdlib>
#include <cstring>

static InterfaceTable* ft;
// Each block begins with the address of the one before.
static void* last;

static void fill(World* world, void*, sc_msg_iter*, void*) {
    void* forReplies = RTAlloc(world, 4096);
    for (size_t bytes = 1 << 20; bytes >= 64; bytes /= 2) {
        while (void* block = RTAlloc(world, bytes)) {
            *static_cast<void**>(block) = last;
            last = block;
        }
    }
    RTFree(world, forReplies);
}

static void drain(World* world, void*, sc_msg_iter*, void*) {
    while (void* block = last) {
        last = *static_cast<void**>(block);
        RTFree(world, block);
    }
}

// It looks into none of the structs in which the servers differ, so one build serves both.
C_LINKAGE SC_API_EXPORT int server_type() { return strcmp(getenv("HOG_SERVER"), "supernova") == 0; }
C_LINKAGE SC_API_EXPORT int api_version() { return sc_api_version; }

C_LINKAGE SC_API_EXPORT void load(InterfaceTable* table) {
    ft = table;
    DefinePlugInCmd("fill", fill, nullptr);
    DefinePlugInCmd("drain", drain, nullptr);
}
