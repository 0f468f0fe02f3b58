//! What needs a real terminal: line editing, Ctrl-C, the progress bar and colour.

use std::io::{Read, Write};
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use pty_process::Size;
use pty_process::blocking::{self, Command, Pty};

use crate::support::{COUNTER, Folder, words};

const CTRL_A: &str = "\x01";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";

/// The command in a pseudo-terminal.
struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    unseen: Vec<u8>,
}

impl Terminal {
    fn open(folder: &Folder, line: &str, variables: &[(&str, &str)]) -> Self {
        let (pty, pts) = blocking::open().unwrap();
        pty.resize(Size::new(24, 100)).unwrap();
        let command = Command::new(env!("CARGO_BIN_EXE_rasm")).args(words(line)).env_clear();
        let command = command.env("TERM", "xterm").env("HOME", folder.path(""));
        let child = command.envs(variables.iter().copied()).current_dir(folder.path("")).spawn(pts);
        let (pty, (sender, output)) = (Arc::new(pty), mpsc::channel());
        let reader = pty.clone();
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = (&*reader).read(&mut buffer) {
                _ = sender.send(buffer[..length].to_vec());
            }
        });
        Self { pty, child: child.unwrap(), output, unseen: Vec::new() }
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits for `text`, and gives all that came before it.
    #[track_caller]
    fn see(&mut self, text: &str) -> String {
        /// Only so that a failure ends.
        const PATIENCE: Duration = Duration::from_secs(120);
        loop {
            let found = self.unseen.windows(text.len()).position(|part| part == text.as_bytes());
            if let Some(start) = found {
                let seen: Vec<u8> = self.unseen.drain(..start + text.len()).take(start).collect();
                return String::from_utf8_lossy(&seen).into();
            }
            match self.output.recv_timeout(PATIENCE) {
                Ok(more) => self.unseen.extend(more),
                Err(_) => panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unseen)),
            }
        }
    }

    /// Types a line at the REPL's prompt, and gives what is printed before the next.
    #[track_caller]
    fn enter(&mut self, keys: &str, next_prompt: &str) -> String {
        self.press(keys).press("\r").see("\n");
        self.see(next_prompt)
    }

    fn status(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn the_repl_edits_lines_completes_names_and_remembers() {
    let folder = Folder::new();
    let mut repl = Terminal::open(&folder, "repl heater.rasm", &[]);
    repl.see("Heater 0> ");
    assert!(repl.enter(":rew\t", "Heater 4> ").contains("+ 0.25 * error"));
    repl.enter(":back", "Heater 3> ");
    assert!(repl.enter(&format!("cold_\t{CTRL_A}100 + "), "Heater 3> ").contains("103\r\n"));
    repl.enter(":step", "Heater 4> ");
    assert!(repl.enter(&UP.repeat(2), "Heater 4> ").contains("100\r\n"));
    assert!(repl.enter("sqr\t(temp\t + 1.0)", "Heater 4> ").contains("4.0\r\n"));
    repl.press("half a line").press(CTRL_C).see("\n");
    repl.see("Heater 4> ");
    assert_eq!(repl.press(CTRL_D).status(), Some(0));

    let mut later = Terminal::open(&folder, "repl heater.rasm --set temperature=24", &[]);
    later.see("Heater 0> ");
    assert!(later.enter(UP, "Heater 0> ").contains("5.0\r\n"));
    assert!(folder.read(".local/state/rasm/history").contains(":rewrite\n"));
}

#[test]
fn the_repl_completes_a_name_that_a_rewrite_added() {
    let folder = Folder::new();
    let mut repl = Terminal::open(&folder, "repl keeper.rasm", &[("RASM_HISTORY", "")]);
    repl.see("Keeper 0> ");
    repl.enter(":step 2", "Keeper 2> ");
    assert!(repl.enter("40 + boa\t(1, 1)", "Keeper 2> ").contains("42\r\n"));
    assert!(!folder.path(".local").exists());
}

#[test]
fn ctrl_c_stops_a_run_in_the_repl_and_not_the_repl() {
    let folder = Folder::with(COUNTER);
    let mut repl = Terminal::open(&folder, "repl m.rasm", &[]);
    repl.see("Counter 0> ");
    for line in [":run\r", ":until n < 0\r"] {
        repl.press(line).see(" steps in ");
        repl.press(CTRL_C).see("interrupted");
        repl.see("Counter ");
        let steps: u64 = repl.see("> ").parse().unwrap();
        let before = format!("Counter {}> ", steps - 1);
        repl.enter(":back", &before);
        assert!(repl.enter("n", &before).contains(&format!("{}\r\n", steps - 1)));
    }
}

#[test]
fn a_long_run_shows_progress_and_after_ctrl_c_prints_and_saves() {
    let folder = Folder::with(COUNTER);
    for (options, progress) in [
        ("--steps 1_000_000_000_000_000", "/1,000,000,000,000,000 steps"),
        ("", " steps in "),
        ("--trace t.jsonl", " steps in "),
    ] {
        let line = format!("run m.rasm --save s.json {options}");
        let mut run = Terminal::open(&folder, &line, &[]);
        run.see(progress);
        run.press(CTRL_C).see("n = ");
        let steps = run.see("\r\n");
        run.see(&format!("interrupted after step {steps}\r\n"));
        assert_eq!(run.status(), Some(130));
        assert_eq!(folder.rasm("run --resume s.json --steps 0 --eval n").quiet().trim(), steps);
    }
    assert!(folder.rasm("replay t.jsonl").quiet().contains("0 faults"));
}

#[test]
fn ctrl_c_takes_back_a_step_that_would_never_end() {
    let machine = "monitored x: Int = 0 controlled n: Int = 0
        rule main = if x = 1 then n += 1 endif  while x = 2 do n := (n + 1) mod 7 + 10 endwhile";
    let folder = Folder::with(machine);
    let endless = "--max-work 1000000000000000 --max-while-rounds 1000000000000000";
    // The first also shows that Ctrl-C ends the wait for a row.
    for rest in ["", "2\r"] {
        let line = format!(
            "run m.rasm --inputs - --watch n --format jsonl --json --trace t.jsonl {endless}"
        );
        let mut run = Terminal::open(&folder, &line, &[]);
        run.press("x\r1\r").press(rest).see("{\"step\":1,\"n\":1}");
        run.press(CTRL_C).see("\"n\":1}}");
        assert_eq!(run.status(), Some(130));
        assert!(folder.rasm("replay t.jsonl").quiet().ends_with("1 step, 0 rewrites, 0 faults.\n"));
    }
}

#[test]
fn colour_is_for_a_terminal_that_wants_it() {
    let folder = Folder::with("rule main = nothing");
    let report = |variables| Terminal::open(&folder, "check m.rasm", variables).see("m.rasm:1:13");
    assert!(report(&[]).contains('\x1b'));
    assert!(!report(&[("NO_COLOR", "1")]).contains('\x1b'));
    assert!(!folder.rasm("check m.rasm").err.contains('\x1b'));
}
