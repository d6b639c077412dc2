// Generates a small piece: three tapes, a score, a head path, and loudspeakers in a simulated room.
VEPDemo {
	classvar tapeSeconds = 16, tapeNames = #["bells", "clicks", "glide"];

	*write { |folder, action, onError, head|
		var numTapes = tapeNames.size, sampleRate = VEPDemoRoom.sampleRate, roomGroup = 2;
		var start, end, bundles;
		folder = VEPText.resolve(folder);
		if(File.exists(folder +/+ "piece.scd")) { VEPInputError("% holds a piece already; name another folder".format(folder)).throw };
		head = head !? { VEPText.resolve(head) };
		if(head.notNil and: { File.exists(head).not }) { VEPInputError("% does not exist".format(head)).throw };
		File.mkdir(folder +/+ "tapes");
		start = [['/g_new', roomGroup]] ++ (head !? { [VEPServer.message([\readSet, 0, head])] });
		this.prTapeDefs.do { |def, i|
			start = start ++ [['/d_recv', def.asBytes], ['/b_alloc', i, tapeSeconds * sampleRate], ['/s_new', def.name, -1, 0, 0, \buffer, i]]
		};
		start = start ++ VEPDemoRoom.recordMessages(numTapes, 2, if(head.isNil) { -1 } { 0 }, roomGroup);
		end = tapeNames.collect { |name, i| ['/b_write', i, folder +/+ "tapes" +/+ name ++ ".wav", "wav", "int24"] }
		++ VEPDemoRoom.writeMessages(numTapes, folder);
		bundles = start.collect([0.0, _]) ++ [[VEPDemoRoom.seconds + 0.01, ['/n_free', roomGroup]]] ++ end.collect([tapeSeconds + 0.01, _]);
		VEPOfflineServer(bundles, sampleRate, 1).write(folder +/+ "silence.wav", "int16", { |silence|
			File.delete(silence);
			this.prWriteTexts(folder);
			(action ? { |path| "VEP: wrote %".format(path).postln }).value(folder +/+ "piece.scd")
		}, onError ? { |cause| ("VEP: " ++ cause).error })
	}

	*prTapeDefs {
		var sounds = [
			{
				var strike = Impulse.ar(1.5);
				var hertz = Demand.ar(strike, 0, Dseq([69, 76, 72, 81, 74, 79, 67, 83].midicps, inf));
				var decay = Decay2.ar(strike, 0.004, [0.65, 0.5, 0.35, 0.2]);
				(SinOsc.ar(hertz * [1, 2.76, 5.4, 8.93]) * decay * [0.3, 0.15, 0.1, 0.05]).sum
			},
			{
				var tick = Impulse.ar(SinOsc.kr(0.125, -0.5pi).exprange(3, 14));
				HPF.ar(PinkNoise.ar * Decay2.ar(tick, 0.001, 0.06), 400) * 0.8
			},
			{
				var hertz = SinOsc.kr(1 / 8, -0.5pi).exprange(48, 150);
				RLPF.ar(Saw.ar(hertz * [1, 1.006]).sum, hertz * 14, 0.4) * 0.07
			}
		];
		^sounds.collect { |sound, i|
			SynthDef("vep_demo_" ++ tapeNames[i], { |buffer|
				RandSeed.ir(1, 1958);
				RecordBuf.ar(sound.value * EnvGen.ar(Env.linen(0.005, tapeSeconds - 1.005, 1)), buffer, loop: 0)
			})
		}
	}

	*prScoreLines {
		var round = #[front, left, rear, right];
		var rows = #[front, left, ceiling, right].collect { |group, i| [4 * i, "", "single", group, 1] }
		++ 16.collect { |i| [i, "", "route", round.wrapAt(i + 2), 2] }
		++ [[0, "", "single", \corner, 3], [8, "", "single", \rear, 3], [6, 4, "", "", "LFE"], [13, 3, "", "", "LFE"]];
		^["onset,duration,category,group,track"] ++ rows.collect(_.join(","))
	}

	*prWriteTexts { |folder|
		var write = { |name, lines| File.use(folder +/+ name, "w", { |file| lines.do { |line| file << line << "\n" } }) };
		// Still for the first half, then a look to either side.
		VEPHeadPath([[0, 0]] ++ 481.collect { |i| [8 + (i / 60), 80 * sin(2pi * i / 480)] }).write(folder +/+ "head.tsv");
		write.("score.csv", this.prScoreLines);
		write.("piece.scd", [
			"// The help file of the class VEP lists all variables. Paths start from this file's folder.",
			"VEP.sampleFiles = [%];".format(tapeNames.collect { |name| "tapes/%.wav".format(name).quote }.join(", ")),
			"VEP.scoreFile = \"score.csv\";",
			"VEP.soundFileDir = \"speakers\";",
			"VEP.soundFilePrefix = \"brir_\";",
			"VEP.speakerDirections = (%);".format(VEPDemoRoom.directions.collect { |each| "%: %".format(each.key, each.value) }.join(", ")),
			"VEP.headResponseFrames = %;".format(VEPDemoRoom.headFrames),
			"VEP.tailSoundFile = \"tail.wav\";",
			"VEP.tailLevel = 0.7;",
			"VEP.lfeCutoff = 100;",
			"VEP.level = 0.7;"
		])
	}
}
