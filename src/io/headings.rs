//! The words that head the columns of catalogues, in English, Spanish, French, Portuguese, German and Italian.

use super::table::{Table, names};
use leat_core::Result;

/// What a column holds, as words without accents. The other words count only where no heading has a usual one,
/// so that a "discharge size" beside a "flow" is no second flow.
pub(super) struct Term {
    pub usual: &'static [&'static str],
    pub others: &'static [&'static str],
}

pub(super) const MODEL: &[&str] =
    &["nombre", "modelo", "nom", "modele", "nome", "modello", "modell", "bezeichnung", "product", "turbine", "type"];
pub(super) const FLOW_RATE: Term = Term {
    usual: &["flow"],
    others: &[
        "flowrate",
        "discharge",
        "q",
        "qmax",
        "caudal",
        "gasto",
        "debit",
        "vazao",
        "durchfluss",
        "fordermenge",
        "portata",
    ],
};
pub(super) const HEAD: Term = Term {
    usual: &["head"],
    others: &[
        "tdh",
        "hmt",
        "hmax",
        "altura",
        "salto",
        "carga",
        "hauteur",
        "chute",
        "queda",
        "fallhohe",
        "forderhohe",
        "prevalenza",
    ],
};
pub(super) const POWER_RATING: Term =
    Term { usual: &["power"], others: &["potencia", "puissance", "leistung", "potenza"] };
pub(super) const EFFICIENCY: Term = Term {
    usual: &["efficiency"],
    others: &["eff", "eta", "eficiencia", "rendimiento", "rendement", "rendimento", "wirkungsgrad", "efficienza"],
};
pub(super) const PRICE: Term = Term {
    usual: &["price", "cost"],
    others: &["precio", "costo", "coste", "prix", "cout", "preco", "custo", "preis", "kosten", "prezzo"],
};

impl Term {
    /// The first heading that names it.
    pub fn position(&self, headings: &[String]) -> Option<usize> {
        [self.usual, self.others].iter().find_map(|words| headings.iter().position(|heading| names(heading, words)))
    }

    /// Its one column, if it has one.
    pub fn column(&self, table: &Table<'_>) -> Result<Option<usize>> {
        self.column_where(table, self.usual[0], |_| true)
    }

    /// Its one column among those whose headings `is_wanted` accepts.
    pub fn column_where(
        &self,
        table: &Table<'_>,
        what: &str,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Option<usize>> {
        let among = |words| table.column(what, |heading| names(heading, words) && is_wanted(heading));
        among(self.usual)?.map_or_else(|| among(self.others), |column| Ok(Some(column)))
    }
}
