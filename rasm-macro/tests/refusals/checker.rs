rasm_macro::rasm! {
    machine Heater
    monitored temperature: Float = 15.0
    controlled power: Float = 0.0
    rule main =
        power := 21.0 - temprature
        power := max(1, 2) + 0.5
        temperature := 0.0
        forall x with x > 0 do skip enddo
}

fn main() {}
