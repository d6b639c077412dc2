// The demonstration's shoebox room. Image sources, each heard through VEPBinaural, give the heads
// of its responses, and noise with the decay that the room's size calls for gives the tail.
// The room is 9 by 7 by 4 metres, the images go up to the second order, and the tail decays in 0.7 s.
// Inner class.
VEPDemoRoom {
	classvar <sampleRate = 48000, <headFrames = 3072, <speakers;
	// Metres, with x ahead, y to the left and z up.
	classvar size = #[9, 7, 4], listener = #[4.1, 3.2, 1.6];
	classvar reverbSeconds = 0.7, soundSpeed = 343, maxOrder = 2;
	// Each orientation gets so many frames of a loudspeaker's recording.
	classvar periodFrames = 4096, numYaws = 36, pitches = #[-30, 0, 30];

	*initClass {
		speakers = [
			\front -> [6.3, 3.2, 1.6], \left -> [4.3, 5.4, 1.6], \rear -> [1.9, 3.0, 1.6],
			\right -> [4.3, 1.0, 1.6], \ceiling -> [5.0, 3.4, 3.7], \corner -> [7.6, 6.0, 0.5]
		]
	}

	// Each loudspeaker's name, with its azimuth and elevation in whole degrees.
	*directions {
		^speakers.collect { |speaker|
			var offset = speaker.value - listener;
			speaker.key -> [atan2(offset[1], offset[0]), atan2(offset[2], hypot(offset[0], offset[1]))].raddeg.round.asInteger
		}
	}

	*seconds { ^numYaws * pitches.size * periodFrames / sampleRate }

	// Messages that record each loudspeaker and then the tail into the buffers from `firstBuffer` on.
	*recordMessages { |firstBuffer, firstBus, set, group|
		var tailBuffer = firstBuffer + speakers.size;
		var messages = this.prDefs.collect { |def| ['/d_recv', def.asBytes] };
		speakers.do { |speaker, i|
			var bus = firstBus + (2 * i);
			messages = messages.add(['/b_alloc', firstBuffer + i, (this.seconds * sampleRate).round.asInteger, 2]);
			this.prImages(speaker.value).do { |controls|
				messages = messages.add(['/s_new', \vep_demoImage, -1, 1, group, \out, bus, \set, set] ++ controls)
			};
			messages = messages.add(['/s_new', \vep_demoEars, -1, 1, group, \in, bus, \buffer, firstBuffer + i])
		};
		^messages ++ [
			['/b_alloc', tailBuffer, (1.5 * reverbSeconds * sampleRate).asInteger, 2],
			['/s_new', \vep_demoTail, -1, 1, group, \buffer, tailBuffer]
		]
	}

	// Messages that write the recordings, for which this makes the folders.
	*writeMessages { |firstBuffer, folder|
		var messages = [['/b_write', firstBuffer + speakers.size, folder +/+ "tail.wav", "wav", "float"]];
		speakers.do { |speaker, i|
			var groupFolder = folder +/+ "speakers" +/+ speaker.key.asString;
			File.mkdir(groupFolder);
			(numYaws * pitches.size).do { |n|
				var name = "brir_%_%.wav".format(n % numYaws * (360 div: numYaws), pitches[n div: numYaws]);
				messages = messages.add(['/b_write', firstBuffer + i, groupFolder +/+ name, "wav", "float", headFrames, n * periodFrames])
			}
		};
		^messages
	}

	// The controls of the loudspeaker and of each of its mirror images that arrives within the head.
	*prImages { |position|
		var surface = 2 * (size * size.rotate(1)).sum;
		// The walls' reflection factor, by Eyring's formula.
		var reflection = exp(-0.161 * size.product / (surface * reverbSeconds) / 2);
		var orders = ((maxOrder.neg..maxOrder) ! 3).allTuples.select { |order| order.abs.sum <= maxOrder };
		^orders.collect { |order|
			var offset = order.collect { |n, axis|
				n * size[axis] + if(n.even) { position[axis] } { size[axis] - position[axis] } - listener[axis]
			};
			var metres = offset.squared.sum.sqrt, frames = (metres / soundSpeed * sampleRate).round;
			if(frames < headFrames) {
				[
					frames: frames, gain: reflection ** order.abs.sum / metres,
					azimuth: atan2(offset[1], offset[0]).raddeg, elevation: asin(offset[2] / metres).raddeg
				]
			}
		}.reject(_.isNil)
	}

	*prDefs {
		^[
			SynthDef(\vep_demoImage, { |out, set, frames, gain, azimuth, elevation|
				var n = (Phasor.kr(0, 1, 0, 1e9) * BlockSize.ir / periodFrames).floor;
				var click = (Phasor.ar(0, 1, 0, periodFrames) - frames).abs < 0.5;
				var yaw = n % numYaws * (360 / numYaws), pitch = Select.kr((n + 0.5 / numYaws).floor, pitches);
				Out.ar(out, VEPBinaural.ar(click * gain, set, azimuth, elevation, yaw, pitch, fadeTime: 0))
			}),
			SynthDef(\vep_demoEars, { |in, buffer| RecordBuf.ar(In.ar(in, 2), buffer, loop: 0) }),
			SynthDef(\vep_demoTail, { |buffer|
				// Images arrive ever more densely as they get weaker, which leaves this energy in each frame.
				var energy = 4pi * soundSpeed / (size.product * sampleRate), seconds = Sweep.ar;
				var noise = { WhiteNoise.ar(sqrt(3 * energy)) } ! 2;
				RecordBuf.ar(LPF.ar(noise, 9000 / (1 + (4 * seconds))) * (-60 * seconds / reverbSeconds).dbamp, buffer, loop: 0)
			})
		]
	}
}
