// Renders our help. Whatever SCDoc finds wrong, it prints as a warning.
var isOurs = { |path| path.asString.contains("/Extensions/VEP/") };
var ourClasses = Class.allClasses.select { |class| class.isMetaClass.not and: { isOurs.(class.filenameSymbol) } };
var isInner = { |class| ("^// Inner class\\.\\r?\\n" ++ class.name ++ "\\b").matchRegexp(File.readAllString(class.filenameSymbol.asString)) };

SCDoc.verbosity = 0;
SCDoc.indexAllDocuments;
SCDoc.documents.select { |document| isOurs.(document.fullPath) }.do { |document|
	File.mkdir(document.destPath.dirname);
	SCDoc.parseAndRender(document);
	[class: document.undoccmethods, instance: document.undocimethods].pairsDo { |kind, names|
		if(names.size > 0) { "% shows undocumented % methods: %".format(document.path, kind, names.asArray.join(", ")).warn }
	};
	("rendered page" + document.path).postln
};
ourClasses.do { |class|
	var hasHelp = SCDoc.documents["Classes/" ++ class.name].isUndocumentedClass.not;
	if(hasHelp and: { isInner.(class) }) { (class.name + "is marked as inner, but has a help file").warn };
	if(hasHelp.not and: { isInner.(class).not }) { (class.name + "has no help file, and is not marked as inner").warn }
}
