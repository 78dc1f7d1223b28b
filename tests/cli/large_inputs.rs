//! Inputs of any size. The benchmark times them too.

/// A scalar X whose coupling to gluons is this formula in `c0` and `g`.
pub fn axion_with(coupling: &str) -> String {
    axion(1, &format!("only = '{coupling} X V[mu,nu] dual(V[mu,nu])'"))
}

/// A scalar X with so many terms cᵢ X G G̃. Each cᵢ is 1e-9 times i + 1.
pub fn many_couplings(count: usize) -> String {
    let terms = (0..count).map(|i| format!("t{i} = 'c{i} X V[mu,nu] dual(V[mu,nu])'\n"));
    axion(count, &terms.collect::<String>())
}

fn axion(couplings: usize, lagrangian: &str) -> String {
    let parameters: String = (0..couplings).map(|i| format!("c{i} = {}e-9\n", i + 1)).collect();
    format!(
        "produced = 'X'
        groups.h = {{ type = 'SU(3)', coupling = 'g', boson = 'V' }}
        fields.X = {{ type = 'real-scalar' }}
        fields.q = {{ type = 'dirac', h = 3 }}
        [parameters]\ng = 0.3\n{parameters}
        [lagrangian]\n{lagrangian}\n"
    )
}

/// A model with the coupling c0 dₙ, where d₀ = g and each definition uses the one before three times.
pub fn nested_definitions(levels: usize) -> String {
    let level = |i| format!("d{} = 'sin(d{i}) + cos(d{i}) + exp(-d{i})'\n", i + 1);
    let definitions: String = (0..levels).map(level).collect();
    format!("{}[definitions]\nd0 = 'g'\n{definitions}", axion_with(&format!("c0 d{levels}")))
}

/// A g_* that rises smoothly from 20 to 100 around 200 GeV.
pub fn crossover(temperature: f64) -> f64 {
    60.0 + 40.0 * (temperature / 200.0).ln().tanh()
}

/// A table of [`crossover`] from 1 to 1e8 GeV, to five digits.
pub fn table_of_degrees(rows: u32) -> String {
    let row = |row| {
        let temperature = 1e8f64.powf(f64::from(row) / f64::from(rows - 1));
        format!("{temperature:e},{:.4e}\n", crossover(temperature))
    };
    format!("T,g_star\n{}", (0..rows).map(row).collect::<String>())
}
