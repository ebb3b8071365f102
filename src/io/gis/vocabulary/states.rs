//! What a register says of whether an asset is in service, whether it is open, and what it carries.

use super::{is_listed, look_up, mentions, plain, words};

/// Words in the heading of a column that says whether a row is in service.
pub(super) const SERVICE_FIELDS: &str = "status stat sts state lifecycle lifecyclestatus assetstatus opstatus inservice estado situacion etat statut situacao";
pub(in crate::gis) const ENABLED_FIELDS: &str =
    "isactive enabled active activeflag inservice inuse habilitado activo actif ativo";
pub(in crate::gis) const DISABLED_FIELDS: &str =
    "abandoned isabandoned retired inactive disabled outofservice abandonado abandonne";

const IN_SERVICE: &str = "active act inservice service use used inuse operational operating operation operative existing live \
    functional functioning working commissioned built asbuilt constructed installed supply activo activa existente enservicio servicio uso \
    operativo operativa operacion funcionando construido actif enservice existant existante utilise utilisee exploitation fonctionnel \
    ativo ativa operacao operante servico";
const OUT_OF_SERVICE: &str = "abandoned abandon abd aban aband abnd removed retired inactive decommissioned demolished disused unused \
    dead capped plugged defunct disconnected redundant obsolete replaced mothballed nonfunctional outofservice notinuse oos abandonado abandonada \
    fueradeservicio retirado retirada inactivo inactiva anulado anulada desuso baja clausurado clausurada inoperativo abandonne abandonnee \
    horsservice hs depose deposee inactif desaffecte desaffectee desativado desativada inativo inativa inoperante removido removida";
const NOT_BUILT: &str = "proposed planned future design construction proyectado proyectada proyecto propuesto propuesta futuro futura \
    projet projete projetee prevu prevue projetado projetada projeto proposto proposta planejado planejada";
const NEGATIONS: &str = "not no non never out nao sem fora fuera sin hors pas";
/// Words that put off what follows them: `to be abandoned`.
const LATER: &str = "to pending scheduled proposed planned future por sera";
const IN_PART: &str = "partially partly part half throttled parcial parcialmente partiellement semi";
/// Words that may stand in a status and say nothing themselves.
const LINKING: &str = "in en em de of place situ longer under normally normal normalmente normalement fully currently temporarily \
    permanently permanent intermittent valve pipe main";

/// Headings of a column that says what a pipe carries, and the values there that are not drinking water.
pub(in crate::gis) const SUBSTANCE_FIELDS: &str =
    "substance content contents medium fluid product commodity utility utilitytype fluido fluide";
const OTHER_SUBSTANCES: &str = "gas oil fuel petroleum sewage sewer sanitary wastewater storm stormwater rainwater drainage steam heat \
    reclaimed recycled nonpotable electric electricity telecom gaz assainissement usee pluvial pluviale alcantarillado residual residuale esgoto";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::gis) enum State {
    Open,
    Closed,
    CheckValve,
    /// In use, which says nothing of its position.
    Active,
}

const POSITIONS: [(State, &str); 3] = [
    (State::CheckValve, "cv checkvalve"),
    (State::Closed, "closed close shut off cerrado cerrada apagada ferme fermee arret fechado fechada desligada"),
    (State::Open, "open opened on abierto abierta encendida ouvert ouverte marche aberto aberta ligada"),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::gis) enum Service {
    In,
    Out,
    /// In service, though the value has a word that says otherwise, as `Active - to be abandoned` has.
    InForNow,
}

fn find(words: &[String], list: &str) -> Option<usize> {
    words.iter().position(|word| is_listed(word, list))
}

pub(in crate::gis) fn is_service_field(heading: &str) -> bool {
    mentions(heading, SERVICE_FIELDS) || plain(heading).ends_with("status")
}

/// A word is read with those before it, since `Not Active` is the opposite of `Active`.
pub(in crate::gis) fn service(value: &str) -> Option<Service> {
    let whole = plain(value);
    let words =
        if is_listed(&whole, IN_SERVICE) || is_listed(&whole, OUT_OF_SERVICE) { vec![whole] } else { words(value) };
    let follows = |at: usize, list| find(&words[..at], list).is_some();
    let in_use = find(&words, IN_SERVICE).map(|at| !follows(at, NEGATIONS));
    let is_firm =
        in_use == Some(true) && find(&words, "active live existing activo activa actif ativo ativa") == Some(0);
    match (find(&words, OUT_OF_SERVICE), find(&words, NOT_BUILT)) {
        _ if in_use == Some(false) => Some(Service::Out),
        (Some(at), _) if follows(at, NEGATIONS) => Some(Service::In),
        (Some(at), _) if is_firm || follows(at, LATER) => Some(Service::InForNow),
        (None, Some(_)) if is_firm || find(&words, "abandonment removal replacement").is_some() => {
            Some(Service::InForNow)
        }
        (Some(_), _) | (_, Some(_)) => Some(Service::Out),
        (None, None) => in_use.map(|_| Service::In),
    }
}

/// `None` for what is neither open nor closed, or is both.
pub(in crate::gis) fn state(value: &str) -> Option<State> {
    let words = words(value);
    let has = |list| find(&words, list).is_some();
    match look_up(value, &POSITIONS) {
        None => service(value).filter(|&service| service != Service::Out).map(|_| State::Active),
        Some(State::Closed) if has(POSITIONS[2].1) => None,
        Some(_) if has(IN_PART) => None,
        Some(State::Closed) if has("not nao pas") => Some(State::Open),
        Some(State::Open) if has("not nao pas") => Some(State::Closed),
        position => position,
    }
}

/// Whether a value is a status and nothing else, unlike `Abandoned Mine Road`.
pub(in crate::gis) fn is_only_a_status(value: &str) -> bool {
    let lists =
        [IN_SERVICE, OUT_OF_SERVICE, NOT_BUILT, NEGATIONS, LINKING, POSITIONS[0].1, POSITIONS[1].1, POSITIONS[2].1];
    words(value).iter().all(|word| lists.iter().any(|list| is_listed(word, list)))
}

/// Whether a short value names something other than drinking water.
pub(in crate::gis) fn is_other_substance(value: &str) -> bool {
    let beside = "natural main pipe line pipeline water agua aguas eau eaux foul combined";
    let is_known = |word: &String| is_listed(word, beside) || mentions(word, OTHER_SUBSTANCES);
    mentions(value, OTHER_SUBSTANCES) && words(value).iter().all(is_known)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_status_is_read_as_a_phrase() {
        for out in [
            "Not In Use",
            "NOT ACTIVE",
            "Out of Service",
            "Fora de operação",
            "Hors-service",
            "Abandoned in place",
            "Under construction",
        ] {
            assert_eq!(service(out), Some(Service::Out), "{out}");
        }
        for doubtful in ["Active - to be abandoned", "To be removed", "Proposed abandonment"] {
            assert_eq!(service(doubtful), Some(Service::InForNow), "{doubtful}");
        }
        assert_eq!(["In Service", "Not abandoned", "En uso"].map(service), [Some(Service::In); 3]);
        assert_eq!(["Not open", "Partially closed", "Open/Closed"].map(state), [Some(State::Closed), None, None]);
    }
}
