// Two UGens that time whatever stands between them in a SynthDef.
// BenchWait does nothing until its input's microseconds have passed since BenchStart.
// BenchStop's outputs are microseconds since BenchStart: in this block, and in the constructors.
#include <SC_PlugIn.h>
#include <algorithm>
#include <chrono>

static InterfaceTable* ft;
static std::chrono::steady_clock::time_point start;

struct BenchStart : Unit {};

struct BenchWait : Unit {};

struct BenchStop : Unit {
    float constructors;
};

static float elapsed() {
    return std::chrono::duration<float, std::micro>(std::chrono::steady_clock::now() - start).count();
}

static void BenchStart_next(BenchStart*, int) { start = std::chrono::steady_clock::now(); }

static void BenchStart_Ctor(BenchStart* unit) {
    SETCALC(BenchStart_next);
    BenchStart_next(unit, 1);
}

static void BenchWait_next(BenchWait* unit, int) {
    while (elapsed() < IN0(0)) {}
}

static void BenchWait_Ctor(BenchWait* unit) { SETCALC(BenchWait_next); }

static void BenchStop_next(BenchStop* unit, int frames) {
    std::fill_n(OUT(0), frames, elapsed());
    std::fill_n(OUT(1), frames, unit->constructors);
}

static void BenchStop_Ctor(BenchStop* unit) {
    unit->constructors = elapsed();
    SETCALC(BenchStop_next);
    BenchStop_next(unit, 1);
}

PluginLoad(Bench) {
    ft = inTable;
    DefineSimpleUnit(BenchStart);
    DefineSimpleUnit(BenchWait);
    DefineSimpleUnit(BenchStop);
}
