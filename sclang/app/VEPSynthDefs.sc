// The synths of a piece, the same live and offline. VEPPatch wires them together.
// A clock synth counts blocks, and each cue is a small synth that waits for its block. So cues keep their place
// on the tapes however the sound card drifts against the computer's clock.
// Inner class.
VEPSynthDefs {
	classvar <edgeSeconds = 0.02, repliesPerSecond = 20;

	*all {
		^[this.prHead, this.prClock, this.prCue, this.prTrack, this.prTail, this.prLfe]
		++ [false, true].collect(this.prOutput(_))
	}

	*prMeter { |signal| SendPeakRMS.kr(signal, repliesPerSecond, 0, '/vep/level') }

	// Fades out when `gate` closes, and in unless the piece starts from its beginning.
	*prEdges {
		^EnvGen.ar(Env([\fadeIn.ir(0) <= 0, 1, 0], edgeSeconds ! 2, releaseNode: 1), \gate.kr(1))
	}

	// Holds the tracker's angles to the range and the steps of xSpec and ySpec.
	*prHead {
		^SynthDef(\vep_head, { |tracker, out|
			var angles = In.kr(tracker, 3);
			var limited = [\x, \y].collect { |name, i|
				var low, high, step, centre;
				#low, high, step = NamedControl.ir(name, [-180, 180, 0]);
				centre = low + high / 2;
				Wrap.kr(angles[i], centre - 180, centre + 180).round(step).clip(low, high)
			};
			Out.kr(out, limited ++ angles[2])
		})
	}

	// Counts blocks. Cues wait for this count and not for the computer's clock, which drifts against the sound card's.
	*prClock {
		^SynthDef(\vep_clock, { |out, startBlock|
			var block = startBlock + Phasor.kr(0, 1, 0, 1e12);
			ReplaceOut.kr(out, block);
			SendReply.kr(Impulse.kr(repliesPerSecond), '/vep/clock', block)
		})
	}

	// Puts `value` and the direction on their buses at its block. Meanwhile it follows the head through `set`,
	// so that the response that the track is about to need is in memory.
	*prCue {
		^SynthDef(\vep_cue, { |clock, block, voidBlock, out, value, azimuth, elevation, head, set, replyID|
			var now = In.kr(clock), isDue = now >= block;
			var isReady = VEPPreload.kr(set, azimuth, elevation, *In.kr(head, 3));
			ReplaceOut.kr(out, Select.kr(isDue * (now < voidBlock), [In.kr(out, 3), [value, azimuth, elevation]]));
			SendReply.kr(isDue, '/vep/cue', [block, now, isReady], replyID);
			// A synth that frees itself as it is made would never write to its bus.
			FreeSelf.kr(isDue * (Phasor.kr(0, 1, 0, 1e12) > 0))
		})
	}

	*prTrack {
		^SynthDef(\vep_track, { |tape, startFrame, setBus, head, ears, sum, interpolate, fadeTime|
			var angles = In.kr(head, 3), cued = In.kr(setBus, 3);
			var signal = PlayBuf.ar(1, tape, BufRateScale.ir(tape), startPos: startFrame);
			// PlayBuf holds the last sample for as long as it runs.
			signal = signal * (Phasor.ar(0, 1, 0, 1e12) < \numFrames.ir(0));
			Out.ar(ears, VEPBinaural.ar(signal, cued[0], cued[1], cued[2], angles[0], angles[1], angles[2], interpolate, fadeTime));
			Out.ar(sum, signal);
			this.prMeter(signal)
		})
	}

	*prTail {
		^SynthDef(\vep_tail, { |sum, ears, kernel, tailLevel|
			// DelayN rounds down, and a whole number of frames might fall just short.
			var seconds = \delayFrames.ir(1) + 0.5 * SampleDur.ir;
			Out.ar(ears, VEPConvolution.ar(DelayN.ar(In.ar(sum), seconds, seconds), kernel, 2) * tailLevel)
		})
	}

	*prLfe {
		^SynthDef(\vep_lfe, { |sum, gateBus, out, lfeCutoff, lfeLevel, level|
			var gate = Slew.ar(K2A.ar(In.kr(gateBus)), edgeSeconds.reciprocal, edgeSeconds.reciprocal);
			var signal = LPF.ar(In.ar(sum), lfeCutoff) * gate * this.prEdges * (lfeLevel * level);
			Out.ar(out, signal);
			this.prMeter(signal)
		})
	}

	*prOutput { |compensates|
		^SynthDef(if(compensates) { \vep_compensatedOutput } { \vep_output }, { |ears, out, kernel, level|
			var signal = In.ar(ears, 2);
			if(compensates) { signal = VEPConvolution.ar(signal, kernel, 2) };
			signal = signal * this.prEdges * level;
			Out.ar(out, signal);
			this.prMeter(signal)
		})
	}
}
