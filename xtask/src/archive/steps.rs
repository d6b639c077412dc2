//! The text of INSTALL.txt.

use crate::cross::System;

const MACOS: &str = "
macOS puts downloads in quarantine, and then refuses to load the plugin. Run this line in Terminal before step 3:

    xattr -dr com.apple.quarantine ~/Library/Application\\ Support/SuperCollider/Extensions/VEP
";

const WINDOWS: &str = "
Windows marks downloads, and may then warn of vep.exe. To avoid that, right-click the zip file before you unpack it,
choose Properties, and tick Unblock. Quit the server before you replace or delete the folder.
";

pub fn text(system: System) -> String {
    let (extensions, command, downloads) = match system {
        System::Linux => ("~/.local/share/SuperCollider/Extensions", "bin/vep", ""),
        System::Windows => (r"%LOCALAPPDATA%\SuperCollider\Extensions", r"bin\vep.exe", WINDOWS),
        System::Macos => ("~/Library/Application Support/SuperCollider/Extensions", "bin/vep", MACOS),
    };
    format!(
        "\
1. In SuperCollider, run   Platform.userExtensionDir.mkdir.openOS
   This opens {extensions}
2. Put this folder, VEP, there. Delete an older one first, and uninstall the VEP quark if you have it.
3. Recompile the class library, and reboot the server.
4. Search the help browser for \"VEP: the first hour\".
{downloads}
Stefan Kersten's skUG has a class named VEPConvolution too, and sclang does not start with both. Remove one.

The command-line tool is {command}; docs/cli.md describes it.
To uninstall, delete the folder. docs/installing.md has more.

The plugin is for the servers of SuperCollider 3.13 and 3.14. README.md says what has been tried on each system.
"
    )
}
