// Renders our help. Whatever SCDoc finds wrong, it prints as a warning.
var isOurs = { |path| path.asString.contains("/Extensions/VEP/") };
var ourClasses = Class.allClasses.select { |class| class.isMetaClass.not and: { isOurs.(class.filenameSymbol) } };

SCDoc.verbosity = 0;
SCDoc.indexAllDocuments;
SCDoc.documents.select { |document| isOurs.(document.fullPath) }.do { |document|
	File.mkdir(document.destPath.dirname);
	SCDoc.parseAndRender(document);
	("rendered page" + document.path).postln
};
ourClasses.do { |class|
	if(SCDoc.documents["Classes/" ++ class.name].isUndocumentedClass) { (class.name + "has no help file").warn }
}
