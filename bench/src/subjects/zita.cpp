// A C interface to the system's zita-convolver, at its fastest settings for a block of 64.
#include <sched.h>
#include <unistd.h>
#include <zita-convolver.h>

// `taps` holds the channels one after another; channel i * outputs + o leads from i to o.
extern "C" Convproc* zita_new(unsigned inputs, unsigned outputs, unsigned frames, unsigned block, float* taps) noexcept {
    auto* convolver = new Convproc;
    convolver->set_options(Convproc::OPT_FFTW_MEASURE | Convproc::OPT_VECTOR_MODE);
    int error = convolver->configure(inputs, outputs, frames, block, block, Convproc::MAXPART, 1.0f);
    for (unsigned cell = 0; cell < inputs * outputs && !error; ++cell)
        error = convolver->impdata_create(cell / outputs, cell % outputs, 1, taps + size_t(cell) * frames, 0, frames);
    if (error || convolver->start_process(0, SCHED_OTHER)) {
        delete convolver;
        return nullptr;
    }
    // A level whose thread has not started yet would be computed out of turn.
    usleep(100000);
    return convolver;
}

extern "C" float* zita_input(Convproc* convolver, unsigned input) noexcept { return convolver->inpdata(input); }

extern "C" float* zita_output(Convproc* convolver, unsigned output) noexcept { return convolver->outdata(output); }

extern "C" void zita_process(Convproc* convolver) noexcept { convolver->process(true); }

extern "C" void zita_delete(Convproc* convolver) noexcept {
    convolver->stop_process();
    delete convolver;
}
