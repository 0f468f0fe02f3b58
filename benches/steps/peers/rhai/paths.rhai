fn start() {
    let edges = #{};
    for v in 0..20000 {
        let leaving = [];
        for k in 1..=5 {
            let w = (v * (2 * k + 1) + k * k) % 20000;
            leaving.push([to_string(w * 1009), 1 + (v + w) % 17]);
        }
        edges[to_string(v * 1009)] = leaving;
    }
    #{ edges: edges, distance: #{ "0": 0 } }
}

fn step() {
    let distance = this.distance;
    for u in distance.keys() {
        let from = distance[u];
        for edge in this.edges[u] {
            let v = edge[0];
            if distance[v] == () {
                this.distance[v] = 1000000;
            } else if from + edge[1] < this.distance[v] {
                this.distance[v] = from + edge[1];
            }
        }
    }
}

fn checksum() {
    let sum = 0;
    for distance in this.distance.values() { sum += distance; }
    sum
}
