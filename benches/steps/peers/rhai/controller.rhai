fn start() {
    #{ mode: "idle", temperature: 200, noise: 1, energy: 0, switches: 0 }
}

fn step() {
    let temperature = this.temperature;
    let drifted = temperature + this.noise / 65536 % 7 - 3;
    this.noise = (this.noise * 1103515245 + 12345) % 2147483648;
    switch this.mode {
        "idle" => {
            this.temperature = drifted;
            if temperature < 180 {
                this.mode = "heat";
                this.switches += 1;
            } else if temperature > 220 {
                this.mode = "cool";
                this.switches += 1;
            }
        }
        "heat" => {
            this.temperature = drifted + 4;
            this.energy += 5;
            if temperature >= 200 { this.mode = "idle"; }
        }
        "cool" => {
            this.temperature = drifted - 4;
            this.energy += 3;
            if temperature <= 200 { this.mode = "idle"; }
        }
    }
}

fn checksum() {
    this.temperature + 1000 * this.switches + this.energy
}
