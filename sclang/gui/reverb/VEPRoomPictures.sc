// What VEPReverbPanel shows of one channel of a kernel: its waveform, its decay and the table of its figures.
// Inner class.
VEPRoomPictures {
	var onAnalysis, onError, <layout, <views, <kernelView, <decayGraph, <analysis;
	var kernel, channel = 0, octave, request;

	*new { |onAnalysis, onError| ^super.newCopyArgs(onAnalysis, onError).prInit }

	// With nil, it shows nothing.
	show { |argKernel|
		var own = request = Object.new;
		kernel = argKernel;
		if(kernel.isNil) {
			analysis = nil;
			kernelView.show(nil, []);
			decayGraph.clear;
			^views[\table].clear
		};
		if(kernel.prIsSettled.not) { ^this };
		channel = channel.min(kernel.numChannels - 1);
		views[\channel].items_(kernel.numChannels.collect { |number| "Channel" + number }).value_(channel);
		kernelView.show(kernel, [channel]);
		kernel.analyze({ |result|
			this.prWhile({ request === own }) {
				analysis = result;
				this.prShowTable;
				this.prShowCurve;
				onAnalysis.value(analysis)
			}
		}, channel, onError)
	}

	// The kernel has been replaced.
	forget { analysis = request = nil }

	prWhile { |isCurrent, function| defer { if(views[\table].isClosed.not and: isCurrent) { function.value } } }

	prInit {
		views = IdentityDictionary[
			\channel -> VEPLook.menu([], { |index| channel = index; this.show(kernel) }).fixedWidth_(110),
			\table -> this.prMakeTable
		];
		kernelView = VEPKernelView(onError, views[\channel]);
		decayGraph = VEPDecayGraph.new;
		views.putAll(kernelView.views);
		layout = VLayout([kernelView.layout, stretch: 1], HLayout([decayGraph.view, stretch: 1], views[\table]))
	}

	prMakeTable {
		var table = VEPLook.table(VEPAnalysis.headings).fixedSize_(426 @ 184);
		table.toolTip = "Choose a band to see its decay. A dash means not measurable.";
		#[58, 58, 58, 58, 66, 66, 56].do { |width, column| table.setColumnWidth(column, width) };
		^table.onItemChanged_ {
			var row = table.currentItem !? (_.index) ? 0;
			octave = if(row > 0) { VEPAnalysis.allOctaves[row - 1] };
			this.prShowCurve
		}
	}

	prShowTable {
		var table = views[\table], rows = analysis.rows;
		if(table.numItems != rows.size) {
			table.clear;
			rows.do { |row| table.addItem(row) };
			table.currentItem = table.itemAt(0)
		};
		rows.do { |row, index| table.itemAt(index).strings = row }
	}

	prShowCurve {
		var shown = [analysis, octave];
		if(analysis.isNil or: { kernel.prIsSettled.not }) { ^this };
		kernel.getDecayCurve({ |curve|
			this.prWhile({ shown == [analysis, octave] }) { decayGraph.show(curve, analysis, octave) }
		}, analysis.channel, octave, onError: onError)
	}
}
