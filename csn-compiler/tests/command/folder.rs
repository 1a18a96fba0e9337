//! A folder to work in, and what a command did there.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

use tempfile::TempDir;

/// A sink asks a line of motes for their readings. Each hears only its neighbours.
pub const SURVEY: &str = r#"
param motes = 2;
param unit = "C";
output reading(position, value, unit);

Mote = {
  ask    = ()      net.ask[]; sense v in net.answer[p, v]
  answer = (at, v) net.answer[at, v]
}
Sink = {
  ask    = ()        idle
  answer = (at, v)   reading[at, v, unit]
}

network {
  range = 15; flooding = scoped; field = 20 + x / 10;
  [net.ask[], Sink] sink at (-10, 0) | [idle, Mote] mote at line[motes, 10]
}
"#;

pub const SURVEY_RECORDS: &str = "\
2ms sink reading position=(0.0, 0.0) value=20.0 unit=\"C\"
4ms sink reading position=(10.0, 0.0) value=21.0 unit=\"C\"
";

pub const PATCH: &str = "output patched(who); patch { patched[id] }";

/// Emits a record each millisecond, for ever.
pub const CLOCK: &str = "
Clock = { tick = () log[now]; sleep 1ms; this.tick[] }
network { range = 1; [this.tick[], Clock] clock at (0, 0) }
";

pub struct Folder(TempDir);

impl Folder {
    /// With `survey.csn`, `patch.csn` and `clock.csn`.
    pub fn new() -> Self {
        let folder = Self(tempfile::Builder::new().prefix("csn é ").tempdir().unwrap());
        folder.write("survey.csn", SURVEY).write("patch.csn", PATCH).write("clock.csn", CLOCK);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The names in a folder, sorted.
    pub fn list(&self, name: &str) -> Vec<String> {
        let names = fs::read_dir(self.path(name)).unwrap().map(|it| it.unwrap().file_name());
        let mut names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The arguments are split at spaces.
    pub fn command(&self, program: impl AsRef<OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("CSN_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("csn-cache"));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn csn_command(&self, arguments: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_csn"), arguments)
    }

    pub fn csn(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.csn_command(arguments))
    }

    pub fn interpret(&self, arguments: &str) -> Outcome {
        self.csn(&format!("run --interpret {arguments}"))
    }
}

/// One sensor that runs `program`, after `items`.
pub fn lone_sensor(items: &str, program: &str) -> String {
    format!("{items}\nnetwork {{ range = 1; [{program}, {{}}] node at (1, 2) }}\n")
}

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        Self::after(command.spawn().unwrap())
    }

    pub fn after(child: Child) -> Self {
        let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, stdout: &str) -> Self {
        assert_eq!(self.stdout, stdout, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "`{words}` is not in:\n{}", self.stderr);
        self
    }

    /// One error and no records.
    #[track_caller]
    pub fn refuses(self, status: i32, words: &str) -> Self {
        let errors = self.stderr.lines().filter(|line| line.starts_with("error")).count();
        assert_eq!(errors, 1, "{}", self.stderr);
        self.exits(status).says(words).prints("")
    }
}
