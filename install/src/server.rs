//! SuperCollider's two servers.

/// Each needs a plugin of its own, as their structs differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Server {
    /// The default one.
    Scsynth,
    /// The one that runs units on several threads.
    Supernova,
}

impl Server {
    /// Both.
    pub const ALL: [Self; 2] = [Self::Scsynth, Self::Supernova];

    /// The server that `VEP_SERVER` names; scsynth without it.
    pub fn from_environment() -> Self {
        let name = std::env::var("VEP_SERVER").unwrap_or_else(|_| "scsynth".into());
        let server = Self::ALL.into_iter().find(|server| server.program() == name);
        server.unwrap_or_else(|| panic!("VEP_SERVER is {name:?}, but must be scsynth or supernova"))
    }

    /// The name of its program.
    pub fn program(self) -> &'static str {
        match self {
            Self::Scsynth => "scsynth",
            Self::Supernova => "supernova",
        }
    }
}
