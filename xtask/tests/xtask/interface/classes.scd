// Writes the public classes, their methods and the UGens' inputs to classes.txt. docs/testing.md says what is public.
var lines = [], add = { |subject, items| lines = lines.add(subject ++ ":" + items.join(", ")) };
var isOurs = { |class| class.filenameSymbol.asString.contains("/Extensions/VEP/") };
var help = { |class| File.readAllString(Platform.userExtensionDir +/+ "VEP/HelpSource/Classes/%.schelp".format(class.name)) };
var isInner = { |class| ("^// Inner class\\.\\r?\\n" ++ class.name ++ "\\b").matchRegexp(File.readAllString(class.filenameSymbol.asString)) };
var privateNames = { |class, isClassSide|
	var sections = if(isInner.(class)) { "" } { help.(class) }.toLower.replace("instancemethods::", "\f").split($\f);
	(sections[isClassSide.not.binaryValue] ? "").findRegexp("(?<=^private::)[^\n]*").collect(_[1]).join(",").reject(_.isSpace).split($,)
};

var arguments = { |method|
	var names = method.argNames.asArray;
	names.collect { |name, index|
		var default = method.prototypeFrame[index];
		case
			{ method.varArgs and: { index == names.lastIndex } } { "..." ++ name }
			{ default.isNil } { name }
			{ "% = %".format(name, default.asCompileString) }
	}.drop(1)
};

// Inherited methods count, so that one may move to a superclass.
var addMethods = { |class, isClassSide|
	var seen = IdentitySet.new;
	([class] ++ class.superclasses).select(isOurs).do { |owner|
		var private = privateNames.(owner, isClassSide) ++ ["initclass", "categories"];
		if(isClassSide) { owner.class } { owner }.methods.do { |method|
			var name = method.name.asString;
			if(seen.includes(method.name).not and: { "^pr[A-Z]".matchRegexp(name).not } and: { private.includesEqual(name.toLower).not }) {
				add.("method %.%%".format(class.name, if(isClassSide) { "*" } { "" }, name), arguments.(method))
			};
			seen.add(method.name)
		}
	}
};

// Each argument is a control of its own name, which is found again in the bytes that a server would get.
var addInputs = { |class, method|
	var takesScene = #[\VEPAmbiRotate, \VEPAmbiBinaural].includes(class.name);
	var signal = { |name| if(takesScene and: { name == \in }) { name.ar(0) ! 4 } { name.ar(0) } };
	var def = SynthDef(\interface, {
		var names = method.argNames.asArray.drop(1).reject { |name| #[numChannels, order, format, mul, add].includes(name) };
		Out.kr(0, class.performWithEnvir(method.name, names.collectAs({ |name| name -> signal.(name) }, Event)))
	}).asSynthDesc(keepDef: true);
	var unit = def.def.children.detect(_.isKindOf(class));
	add.("inputs of %.%".format(class.name, method.name), unit.inputs.collect { |input|
		if(input.isNumber) { input } { def.controls[input.source.specialIndex + input.outputIndex].name }
	})
};

Class.allClasses.reject(_.isMetaClass).select(isOurs).reject(isInner).do { |class|
	add.("superclasses of" + class.name, class.superclasses.collect(_.name).reject(#[\VEPUGen, \VEPAmbiUGen].includes(_)));
	[true, false].do { |isClassSide| addMethods.(class, isClassSide) };
	if(class.superclasses.includes(UGen)) {
		class.class.methods.asArray.select { |method| #[ar, kr].includes(method.name) }.do { |method| addInputs.(class, method) }
	}
};
File.use("classes.txt", "w", _.write(lines.join("\n")))
