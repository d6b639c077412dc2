// Gives the next unit of its synth a block size and rate of its own, as a server after 3.14 may.
#include <SC_PlugIn.h>

static InterfaceTable* ft;

struct Retime : Unit {
    Rate rate;
};

static void Retime_Ctor(Retime* unit) {
    Unit* next = unit->mParent->mUnits[unit->mParentIndex + 1];
    unit->rate = *next->mRate;
    unit->rate.mBufLength = next->mBufLength = IN0(0);
    unit->rate.mSampleRate = IN0(1);
    next->mRate = &unit->rate;
    SETCALC(*ClearUnitOutputs);
}

PluginLoad(Retime) {
    ft = inTable;
    DefineSimpleUnit(Retime);
}
