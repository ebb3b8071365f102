//! What the name of a layer says that it holds, and how firmly.

use super::{is_listed, singulars, words};
use crate::gis::mapping::Role;

/// `a+b` asks for both words. A name that has words of two roles, such as `reservoir_valves`, suggests the earlier.
const ROLES: [(Role, &str); 14] = [
    (
        Role::BreakPressureTanks,
        "bpt breakpressure break+pressure break+tank rompe rompepresion rompecarga crp brise brisecharge quebra+pressao quebra+carga",
    ),
    // Other networks, records of events, and what is out of use.
    (
        Role::Ignored,
        "sewer sewerage sanitary storm stormwater wastewater culvert ditch casing gas oil electric electricity cable telecom fence alcantarillado saneamiento pluvial cerca esgoto drenagem assainissement gaz cloture annotation dimension break burst leak leakage repair complaint fuga rotura averia fuite casse vazamento abandoned abandonada abandonado abandonnee",
    ),
    (
        Role::Pipes,
        "pipe main lateral waterline watermain pipeline pipework conduit service+line tuberia tubo tramo caneria conduccion conduite canalisation troncon tubulacao tubulacoe trecho adutora",
    ),
    (
        Role::Valves,
        "valve prv valvula vrp vanne stabilisateur reducteur registro wnmeter psv regulator reguladora reductora redutora regulateur sostenedora sustentadora clapet",
    ),
    (Role::Pumps, "pump pumping booster bomba bombeo pompe pompage surpresseur elevatoria"),
    (
        Role::Tanks,
        "tank tower storage cistern tanque deposito reservorio estanque cuve chateau bache reservatorio cisterna caixadagua",
    ),
    (
        Role::Reservoirs,
        "reservoir source spring well borehole intake fixedhead fixed+head embalse fuente pozo manantial captacion captage forage puit fonte poco nascente captacao manancial",
    ),
    (
        Role::Customers,
        "customer consumer meter cliente usuario abonado medidor contador abonne client compteur consumidor hidrometro",
    ),
    (
        Role::Taps,
        "tap tapstand standpipe standpost kiosk faucet house household home homestead dwelling grifo pila pileta llave casa vivienda hogar domicilio fontaine robinet maison menage foyer habitation logement torneira chafariz moradia residencia",
    ),
    (Role::Customers, "connection building branchement ligacao ligacoe"),
    (Role::Junctions, "fitting hydrant accesorio hidrante raccord poteau"),
    (Role::Junctions, NODES),
    (Role::Elevations, "contour spot spotheight elevation cota curva courbe altimetria nivellement"),
    (Role::Ignored, SCENERY),
];

/// A tank is a node too, so these do not speak against any role.
const NODES: &str = "junction node nodo nudo union conexion noeud jonction no juncao juncoe conexao";
const SCENERY: &str = "boundary boundarie parcel plot road street river label calle rue rua";

/// Words that may stand beside that of a role, or be run together with it, and do not change what it means.
const FILLERS: &str = "w wn wd ws wat water agua eau aep potable potavel drinking raw treated network net red rede reseau system \
    layer point line data export exported final new existing gis cad shp of de del da do des du en \
    distribution distribucion distribuicao transmission trunk bulk rising gravity pressure pressurized service supply \
    station house unit site structure chamber box camara caja caixa chambre estacion estacao presion pressao carga charge \
    gate sluice air check control isolation butterfly fire tube bore deep ground elevated overhead public";

/// How the word of a role stands in a name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::gis) enum Fit {
    /// The name says nothing else: `water_mains_2`, `gatevalve`.
    Whole,
    /// It is the last word, or a plural, among words that are not known: `north_tanks_b`.
    Head,
    /// It may be a part of a place's name: `Spring_Valley_survey`.
    Word,
    /// It is only the end of a word: `Rockwell`.
    Part,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::gis) struct Naming {
    pub role: Role,
    pub fit: Fit,
    /// Whether its word is one for any node, or one such as `street`, which may only say where the features are.
    pub is_weak: bool,
}

fn is_filler(word: &str) -> bool {
    word.len() == 1 || singulars(word).any(|singular| is_listed(singular, FILLERS))
}

/// Whether a word is the listed one, perhaps in the plural or run together with a filler.
fn is_form_of(word: &str, listed: &str) -> bool {
    let is_joined = |rest: Option<&str>| listed.len() > 2 && rest.is_some_and(|rest| is_listed(rest, FILLERS));
    singulars(word)
        .any(|word| word == listed || is_joined(word.strip_suffix(listed)) || is_joined(word.strip_prefix(listed)))
}

/// The roles that a name suggests, the likeliest first.
pub(in crate::gis) fn roles_named(name: &str) -> Vec<Naming> {
    let all = words(&name.replace(|letter: char| letter.is_ascii_digit(), " "));
    let whole = all.concat();
    let is_role_word =
        |word: &str| ROLES.iter().any(|(_, list)| list.split([' ', '+']).any(|listed| is_form_of(word, listed)));
    let telling: Vec<&String> = all.iter().filter(|word| !is_filler(word)).collect();
    let is_all_known = telling.iter().all(|word| is_role_word(word));
    let fit = |entry: &str| {
        let found: Option<Vec<_>> =
            entry.split('+').map(|listed| all.iter().find(|word| is_form_of(word, listed))).collect();
        let is_head = |word: &&String| telling.last() == Some(word) || word.ends_with('s') || entry.contains('+');
        let ends_a_word = |word: &String| entry.len() > 3 && singulars(word).any(|word| word.ends_with(entry));
        match found {
            _ if is_form_of(&whole, entry) => Some(Fit::Whole),
            Some(_) if is_all_known => Some(Fit::Whole),
            Some(found) => Some(if found.iter().any(is_head) { Fit::Head } else { Fit::Word }),
            None => all.iter().any(ends_a_word).then_some(Fit::Part),
        }
    };
    let naming = |&(role, list): &(Role, &str)| {
        let fit = list.split(' ').filter_map(fit).min().filter(|&fit| fit != Fit::Part || role != Role::Ignored)?;
        Some(Naming { role, fit, is_weak: [NODES, SCENERY].contains(&list) })
    };
    let mut namings: Vec<Naming> = ROLES.iter().filter_map(naming).collect();
    namings.sort_by_key(|naming| naming.fit == Fit::Part);
    namings
}

/// The likeliest role that a whole word of a name suggests.
pub(in crate::gis) fn role_named(name: &str) -> Option<Role> {
    roles_named(name).first().filter(|naming| naming.fit != Fit::Part).map(|naming| naming.role)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_counts_by_where_it_stands() {
        for (name, role, fit) in [
            ("wPressurizedMain", Role::Pipes, Fit::Whole),
            ("tubewell", Role::Reservoirs, Fit::Whole),
            ("PUMPHOUSES_2", Role::Pumps, Fit::Whole),
            ("Cámara Rompe-Presión", Role::BreakPressureTanks, Fit::Whole),
            ("Water_Main_Breaks", Role::Ignored, Fit::Whole),
            ("tanks_north", Role::Tanks, Fit::Head),
            ("Spring_Valley_survey", Role::Reservoirs, Fit::Word),
            ("Rockwell", Role::Reservoirs, Fit::Part),
        ] {
            assert_eq!(roles_named(name).first().map(|naming| (naming.role, naming.fit)), Some((role, fit)), "{name}");
        }
    }
}
