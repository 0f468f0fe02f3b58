fn start() {
    let state = #{ successors: #{}, reach: #{}, fresh: [] };
    for v in 0..2000 {
        let x = to_string(v * 1009);
        let first = v - v % 50;
        state.successors[x] = [
            to_string((first + (v * 3 + 1) % 50) * 1009),
            to_string((first + (v * v + v / 50) % 50) * 1009),
        ];
        state.reach[x] = #{};
        state.fresh.push([x, x]);
    }
    state
}

fn step() {
    let next = [];
    for pair in this.fresh {
        let x = pair[0];
        for z in this.successors[pair[1]] {
            if this.reach[x][z] == () {
                this.reach[x][z] = true;
                next.push([x, z]);
            }
        }
    }
    this.fresh = take(next);
}

fn checksum() {
    let sum = 0;
    for x in this.reach.keys() {
        for y in this.reach[x].keys() { sum += (parse_int(x) + 3 * parse_int(y)) % 1000; }
    }
    sum
}
