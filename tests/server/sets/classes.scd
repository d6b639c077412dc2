// Each response in ~folder/ears is one tap: a thousandth of its azimuth on the left, and of its elevation on the right.
var set, row, kernels, result, window;
var settled = { |function, expected, claim|
	var bus = Bus.control(s, expected.size), values;
	var synth = { Out.kr(bus, function.value.asArray.collect(A2K.kr(_))) }.play;
	~waitUntil.({
		bus.getn(expected.size, { |got| values = got });
		values.notNil and: { (values - expected).abs.maxItem < 1e-5 }
	}, claim);
	synth.free
};
var refuses = { |function, word|
	~check.(try { SynthDef(\refused, function); false } { |error| error.errorString.contains(word) }, "the error says" + word)
};
var photograph = { |plotted, name|
	var image;
	window = plotted.plot;
	~waitUntil.({
		var pixels;
		0.2.wait;
		image = Image.fromWindow(window);
		image.loadPixels(pixels = Int32Array.newClear(image.width * image.height));
		pixels.count(_ != pixels[0]) > 2000
	}, "the plot to be drawn");
	image.write(~folder +/+ name);
	window.close
};

set = VEPSet.read(s, ~folder +/+ "ears", { |ready| result = ready }, options: (pattern: "{azimuth}_{elevation}.wav"));
s.sync;
~check.(result === set, "the action gets the set");
~check.([set.numResponses, set.numChannels, set.numFrames, set.kind] == [216, 2, 1, \source], "the set knows its size");

settled.({ VEPBinaural.ar(DC.ar(1), set, 90, 30) }, [0.09, 0.03], "a direction");
settled.({ VEPBinaural.ar(DC.ar(1), set, 90, yaw: 30, roll: 0, interpolate: false, mul: 2, add: 1) }, [1.12, 1], "yaw, mul and add");
settled.({ VEPBinaural.ar(DC.ar([1, 2]), set, [30, 60]).flat }, [0.03, 0, 0.12, 0], "two sources");
settled.({ VEPBinaural.ar(DC.ar(1), azimuth: 70) > 0.99 }, [1, 1], "the built-in head");
settled.({ VEPPreload.kr([set, -1], 90) }, [1, 0], "the preloader");

result = nil;
set.getPositions({ |positions| result = positions });
~waitUntil.({ result.notNil }, "the positions");
~check.(result.size == 216 and: { result.includesEqual([345.0, -45.0]) }, "the positions are pairs of angles");
photograph.(set, "set-directions.png");

result = nil;
set.prepare(90, action: { set.query { |info| result = info } });
~waitUntil.({ result.notNil }, "the figures");
~check.(result[\cached] == 216 and: { result[\missedBlocks] == 0 } and: { result[\blocks] > 0 }, "query gives the cache figures");

set.read(~folder +/+ "nowhere", onError: { |cause| result = cause });
s.sync;
~check.(result.contains("nowhere") and: { set.numResponses == 216 }, "a failure names the path and changes nothing");

kernels = [1, 3, 4].collect { |gain| VEPKernel.loadCollection(s, [gain]) };
row = VEPSet.fromKernels(s, kernels, [0, 10, 12.5]);
kernels.do(_.free);
s.sync;
~check.([row.kind, row.minIndex, row.maxIndex] == [\indexed, 0, 12.5], "an indexed set knows its range");
settled.({ VEPMorph.ar(DC.ar(1), row, 2.5, 3) }, [1.5, 1.5, 1.5], "a morph");
photograph.(row, "set-indices.png");

refuses.({ VEPBinaural.ar(DC.kr(1)) }, "not audio rate");
refuses.({ VEPBinaural.ar(DC.ar(1), VEPKernel(s)) }, "must be a VEPSet");
refuses.({ VEPMorph.ar(DC.ar(1)) }, "must be a VEPSet");
[set, row].do(_.free);
