//! `rasm!` where little that it might rely on is in scope, and much that it might trip over.

#![no_implicit_prelude]
#![expect(non_upper_case_globals, dead_code, reason = "these are the names to trip over")]

const machine: u8 = 0;
const builder: u8 = 0;
const value: u8 = 0;
const _values: u8 = 0;

fn double(number: i64) -> i64 {
    2 * number
}

::machines::rasm! {
    machine Bare

    enum Mode { Idle, Heat }
    extern double(x: Int): Int
    monitored input: Int? = 1
    monitored table(0..4): Float = 0.5
    controlled mode: Mode = Idle
    controlled seen: Set<(String, Int)> = {}
    controlled cells(i: 0..64): Int = i
    controlled total: Int = 0
    derived twice(x: Int): Int = double(x)

    rule main =
        mode := Heat
        seen <<= insert(("a", total))
        forall i in 0..64 do cells(i) := cells(i) + 1 enddo
        seq
            choose i in 1..=1 do total := twice(input) + i endchoose
            while total < 10 do total += 1 endwhile
        endseq
}

#[::core::prelude::v1::test]
fn the_macro_needs_no_prelude_and_no_name() {
    let mut bare = Bare::new().unwrap();
    bare.inputs().set_input(20);
    bare.step().unwrap();
    ::core::assert_eq!((bare.state().total(), bare.state().mode()), (41, bare::Mode::Heat));
}

macro_rules! documented {
    ($(#[$meta:meta])* $name:ident, $(#[doc = $text:expr])* $field:ident) => {
        ::machines::rasm! {
            $(#[$meta])*
            machine $name
            $(#[doc = $text])*
            controlled $field: Int = 0
            rule main = $field += 1
        }
    };
}

documented! {
    /// It counts.
    /** On "two"
    lines. */
    Counter,
    /// How far.
    count
}

#[::core::prelude::v1::test]
fn doc_comments_may_come_through_another_macro() {
    let mut counter = Counter::new().unwrap();
    counter.run(2).unwrap();
    ::core::assert_eq!(counter.state().count(), 2);
}
