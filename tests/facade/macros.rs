//! The way from a macro's tokens, or from its file, to a running machine.

use rasm::{FaultKind, rasm};

#[test]
fn a_fault_shows_the_users_own_file_and_line() {
    let line = line!();
    rasm! {
        /// Clashes in its second step.
        machine Clash
        controlled x: Int = 0 /* unseen */
        rule main =
            x := 1
            if x = 1 then x := 2 endif
    }
    let fault = Clash::new().unwrap().run(2).unwrap_err();
    assert_eq!((fault.kind(), fault.step()), (FaultKind::Clash, Some(2)));
    let report = fault.to_string();
    assert!(report.contains(&format!("{}:{}:27", file!(), line + 7)), "{report}");
    assert!(report.contains("|             if x = 1 then x := 2 endif"), "{report}");
}

#[test]
fn a_file_is_relative_to_the_manifest() {
    rasm!("benches/workloads/controller.rasm");
    let mut controller = Controller::new().unwrap();
    controller.step().unwrap();
    assert_eq!(controller.eval("noise").unwrap(), 1_103_527_590.into());
}
