//! The natural join of any two relations that the host names.
//!
//! No fixed rule can do this: the arity of the result, and the variables of the `forall` that fills
//! it, depend on the schemas. So the machine declares the relation, and writes the rule.

use rasm::{Error, rasm};

rasm! {
    machine Database

    controlled works_in(Any, Any)
    controlled located(Any, Any, Any)
    controlled currency(Any, Any)
    controlled schema(Symbol): List<Symbol>

    /// The names of two relations, and a new name for their join.
    monitored query: (Symbol, Symbol, Symbol)

    rule init =
        schema(#works_in) := [#person, #team]
        works_in("Ada", #engines) := true  works_in("Bo", #engines) := true
        works_in("Cy", #sales) := true     works_in("Di", #legal) := true

        schema(#located) := [#team, #city, #country]
        located(#engines, "Linz", #AT) := true  located(#sales, "Basel", #CH) := true

        schema(#currency) := [#country, #money]
        currency(#AT, "EUR") := true  currency(#CH, "CHF") := true  currency(#JP, "JPY") := true

    // Each attribute becomes a variable of its name, so the shared ones must agree.
    const variables(attributes) = [leaf(#name, a) for a in attributes]
    derived row_of(r) = label_hedge(#apply, concat(leaf(#func, r), variables(schema(r))))

    rule join(r, s, result) =
        let all = concat(schema(r), [a for a in schema(s) with not a in schema(r)]),
            row = label_hedge(#term, variables(all)),
            insert = label_hedge(#update, [leaf(#func, result), row, label_hedge(#term, drop(true))])
        in par
            schema(result) := all
            @signature <<= right_extend(label_hedge(#func, [leaf(#name, result), leaf(#arity, size(all))]))
            @views <<= right_extend(label_hedge(#forall, [
                row, label_hedge(#bool, drop($(row_of(r)) and $(row_of(s)))), insert
            ]))
        endpar

    rule views = skip
    derived code_of_views: Tree = subtree(@views)

    rule main =
        views
        if query != undef and schema(query.2) = undef then join(query.0, query.1, query.2) endif
}

fn main() -> Result<(), Error> {
    let mut database = Database::new()?;
    // The second query joins a relation that the first one made.
    for (r, s, result) in [("works_in", "located", "staff"), ("staff", "currency", "payroll")] {
        database.inputs().set_query((r.into(), s.into(), result.into()))?;
        database.run(2)?;
    }
    println!("{}\n", database.derived().code_of_views()?.to_source());
    let rows = database.entries().filter(|entry| entry.function.name() == "payroll");
    let rows: Vec<String> = rows.map(|entry| entry.to_string()).collect();
    println!("{}", rows.join("\n"));
    let expected = [
        r#"payroll("Ada", #engines, "Linz", #AT, "EUR") = true"#,
        r#"payroll("Bo", #engines, "Linz", #AT, "EUR") = true"#,
        r#"payroll("Cy", #sales, "Basel", #CH, "CHF") = true"#,
    ];
    assert_eq!(rows, expected);
    Ok(())
}
