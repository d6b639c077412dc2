var kernel = VEPKernel.read(s, "plate.wav"), plot = kernel.plot, wave = plot.views[\wave], result, set, table;
var writeOutline = { |name, width|
	var area, pixelAt, ink;
	plot.parent.bounds = Rect(0, 0, width, 300);
	~waitUntil.({ wave.view.bounds.width == (width - 24) and: { wave.isComplete } }, "the picture at" + width);
	area = wave.area(0);
	pixelAt = ~photograph.(wave.view);
	ink = area.height.asInteger.collect { |row| pixelAt.(area.left, area.top + row) }.detect(~isColor.(_, VEPLook.accent));
	File.use(name ++ ".txt", "w", { |file|
		var rows = Array.series(area.height.asInteger);
		file << (wave.yRange ++ area.height).join(" ");
		area.width.asInteger.do { |column|
			var drawn = rows.select { |row| pixelAt.(area.left + column, area.top + row) == ink };
			file << "\n" << drawn.first << " " << drawn.last
		}
	})
};
var spectrum = plot.views[\frequencies];

writeOutline.("narrow", 640);
writeOutline.("wide", 1500);
~check.(wave.xRange == [0, 3] and: { plot.views[\status].string == "mono, 3.00 s, 48 kHz" }, "the axis is in seconds");
plot.views[\decibels].valueAction = 1;
writeOutline.("decibels", 700);
plot.views[\waveform].valueAction = 1;
plot.views[\zoom].valueAction = 1;
plot.views[\position].valueAction = 1;
~waitUntil.({ wave.isComplete and: { wave.samples.size == 32 } and: { wave.xRange[1] == 3 } }, "the last samples");
plot.minval_(-2).maxval_(3);
~check.(wave.yRange == [-2, 3] and: { plot.specs[0].maxval == 3 }, "a Plotter's limits hold");

// Two taps have the power 1.25 + cos(w).
kernel.loadCollection([[1, 0.5], [0.1, 0]]);
~waitUntil.({ wave.channels == [0, 1] and: { wave.isComplete } and: { plot.value.size == 2 } }, "the plot to follow a new load");
~check.(wave.area(0).bottom < wave.area(1).top and: { plot.superpose_(true); wave.area(0) == wave.area }, "two lanes become one");
plot.views[\spectrum].valueAction = 1;
~waitUntil.({ spectrum.isComplete }, "the frequency response");
result = (spectrum.frequencies / 48000 * 2pi).cos + 1.25;
~check.((spectrum.curves[0].as(Array) - (10 * result.log10)).abs.maxItem < 0.02, "the first channel is a low pass");
~check.((spectrum.curves[1] + 20).abs.maxItem < 0.01 and: { spectrum.xRange.round(0.01) == [20, 24000] }, "the second is flat");
plot.mode = \waveform;
kernel.read("plate.wav");
~waitUntil.({ wave.channels == [0] and: { wave.isComplete } }, "the plate again");
kernel.free;
plot.mode = \spectrum;
~check.(plot.views[\status].string.contains("freed") and: { plot.views[\status].background.red > 0.5 }, "an error is red");
plot.close;

set = VEPSet.read(s, "row");
s.sync;
plot = VEPSetPlot("row");
set.getPositions { |positions| defer { plot.show(set, positions) } };
table = plot.views[\names];
~waitUntil.({ table.numItems == 40 }, "the names");
~check.((0..39).every { |i| table.itemAt(i).strings == [i.asString, "<b>100% of a rather long name " ++ i ++ ".wav"] }, "each file");
table.currentItem = table.itemAt(7);
~waitUntil.({ plot.views[\graph].marked == 7 }, "the chosen file's dot to be marked");
set.fromKernels([VEPKernel.read(s, "plate.wav", 0, 10), VEPdef(\hall, 0.01, (channels: 0, stereo: false))], [5, -1]);
s.sync;
set.getPositions { |positions| defer { plot.show(set, positions) } };
~waitUntil.({ table.numItems == 2 }, "the kernels' names");
~check.([0, 1].collect { |i| table.itemAt(i).strings } == [["-1", "hall"], ["5", "plate.wav"]], "each kernel is at its index")
