// A C interface to the system's zita-convolver.
#include <algorithm>
#include <sched.h>
#include <unistd.h>
#include <zita-convolver.h>

// `taps` holds the channels one after another; channel i * outputs + o leads from i to o.
extern "C" Convproc* zita_new(unsigned inputs, unsigned outputs, unsigned frames, unsigned block, unsigned largest,
                              float density, bool vectors, float* taps) noexcept {
    auto* convolver = new Convproc;
    convolver->set_options(Convproc::OPT_FFTW_MEASURE | (vectors ? Convproc::OPT_VECTOR_MODE : 0));
    unsigned smallest = std::max<unsigned>(block, Convproc::MINPART);
    int error = convolver->configure(inputs, outputs, frames, block, smallest, largest, density);
    for (unsigned cell = 0; cell < inputs * outputs && !error; ++cell)
        error = convolver->impdata_create(cell / outputs, cell % outputs, 1, taps + size_t(cell) * frames, 0, frames);
    if (error || convolver->start_process(0, SCHED_OTHER)) {
        delete convolver;
        return nullptr;
    }
    // A level whose thread has not started yet would be computed out of turn.
    usleep(20000);
    return convolver;
}

extern "C" float* zita_input(Convproc* convolver, unsigned input) noexcept { return convolver->inpdata(input); }

extern "C" float* zita_output(Convproc* convolver, unsigned output) noexcept { return convolver->outdata(output); }

extern "C" void zita_process(Convproc* convolver) noexcept { convolver->process(true); }

extern "C" void zita_delete(Convproc* convolver) noexcept {
    convolver->stop_process();
    // The destructor would poll for the threads' end only every 100 ms.
    while (!convolver->check_stop()) usleep(1000);
    delete convolver;
}
