// What scsynth takes from its audio driver and its network. This one only renders scores.
#include "SC_Types.h"
// Before the server's other headers take away the macros that this one uses.
#include "SC_Win32Utils.h"

#include <utility>

// There is no console, and the server would warn of that.
#define SetConsoleOutputCP(page) true

struct World;
class SC_AudioDriver;

extern "C" int32 server_timeseed() { return 1; }
extern "C" int64 oscTimeNow() { return 0; }
void initializeScheduler() {}
SC_AudioDriver* SC_NewAudioDriver(World*) { return nullptr; }

extern "C" int World_OpenUDP(World*, const char*, int) { return 0; }
extern "C" int World_OpenTCP(World*, const char*, int, int, int) { return 0; }

namespace nova {
std::pair<int, int> thread_priority_interval() { return {}; }
void thread_set_priority(int) {}
}

namespace scsynth {
bool asioThreadStarted() { return false; }
void startAsioThread() {}
void stopAsioThread() {}
}

// The real ones start a thread that a render never joins, which aborts the server as it ends.
void startServerBootDelayWarningTimer() {}
void stopServerBootDelayWarningTimer() {}
