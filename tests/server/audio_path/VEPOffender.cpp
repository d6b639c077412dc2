// A UGen that does all that an audio thread must not, to show that the watch sees it.
#include <SC_PlugIn.h>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <sys/mman.h>
#include <unistd.h>

static InterfaceTable* ft;
static std::mutex mutex;

struct VEPOffender : Unit {
    void* volatile memory;
};

static void VEPOffender_next(VEPOffender* unit, int) {
    std::lock_guard<std::mutex> lock(mutex);
    fclose(fopen("/dev/null", "r"));
    Print("offending\n");
    const int pages = 500, page_bytes = getpagesize();
    char* cold = (char*)mmap(nullptr, pages * page_bytes, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    madvise(cold, pages * page_bytes, MADV_NOHUGEPAGE);
    for (int page = 0; page < pages; page++)
        cold[page * page_bytes] = 1;
    DoneAction(2, unit);
    SETCALC(*ClearUnitOutputs);
}

static void VEPOffender_Ctor(VEPOffender* unit) {
    unit->memory = malloc(1);
    SETCALC(VEPOffender_next);
}

static void VEPOffender_Dtor(VEPOffender* unit) {
    free(unit->memory);
    unit->memory = nullptr;
}

PluginLoad(VEPOffender) {
    ft = inTable;
    DefineDtorUnit(VEPOffender);
}
