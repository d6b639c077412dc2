//! The paths and commands that the classes make for Windows, where no test runs sclang.

use vep_harness::Sclang;

#[test]
fn drives_are_absolute_and_a_render_starts_in_its_folder() {
    let script = r#"
        var command;
        ~check.(VEPText.resolve("C:\\a", "/f") == "/f/C:\\a", "a drive means nothing on Unix");
        ~check.(["~a", "/é"].collect(VEPText.resolve(_, "/f")) == ["/f/~a", "/é"], "Unix paths");
        VEPText.system = \windows;
        ["C:\\a", "d:/é", "\\\\server\\a", "/a"].do { |path| ~check.(VEPText.resolve(path, "/f") == path, path) };
        ~check.(VEPText.resolve("a\\b", "/f") == "/f/a\\b", "a relative path");
        ~check.(VEPText.resolve("~\\a") == (Platform.userHomeDir ++ "\\a"), "the home folder");
        Score.program = "C:\\Program Files\\scsynth.exe".quote;
        command = VEPOfflineServer([]).prCommand("C:/Zoë B/s.osc", "C:/Zoë B/o.part", "WAV", "float", "C:/Zoë B/o.log");
        ~check.(command.beginsWith("pushd \"C:\\Zoë B\" && \"C:\\Program Files\\scsynth.exe\" "), command);
        ~check.(command.endsWith("-N s.osc _ \"C:\\Zoë B\\o.part\" 48000 WAV float > \"C:\\Zoë B\\o.log\" 2>&1"), command);
    "#;
    Sclang::new().without_plugin().run(script).assert_clean();
}
