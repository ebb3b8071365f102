//! What layers, fields and values are called in English, Spanish, French and Portuguese, and by
//! WNTR, Gusnet, epanet-js and InfoWorks.
//!
//! Each list holds [`plain`] names with spaces between them, the most telling first.

mod roles;
mod states;

pub(super) use self::roles::{Fit, Naming, role_named, roles_named};
pub(super) use self::states::*;
use crate::gis::mapping::Field;
pub(super) use crate::table::is_listed;
use leat_core::network::ValveKind;

/// A name without its case, accents, spaces and marks.
pub(super) fn plain(name: &str) -> String {
    let ascii = deunicode::deunicode(name);
    ascii.chars().filter(char::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase()).collect()
}

/// The plain words of a name.
pub(super) fn words(name: &str) -> Vec<String> {
    crate::table::words(&deunicode::deunicode(name))
}

/// Looks a value up whole, and then by its words.
pub(super) fn look_up<T: Copy>(value: &str, table: &[(T, &str)]) -> Option<T> {
    let find = |word: &str| table.iter().find(|(_, list)| is_listed(word, list)).map(|(meaning, _)| *meaning);
    find(&plain(value)).or_else(|| {
        let words = words(value);
        table.iter().find(|(_, list)| words.iter().any(|word| is_listed(word, list))).map(|(meaning, _)| *meaning)
    })
}

/// A word, and what it would be in the singular.
fn singulars(word: &str) -> impl Iterator<Item = &str> {
    ["", "s", "es"].into_iter().filter_map(|plural| word.strip_suffix(plural))
}

/// A name whole and each of its words, with what they would be in the singular.
fn stems(name: &str) -> Vec<String> {
    let words = words(name).into_iter().chain([plain(name)]);
    words.flat_map(|word| singulars(&word).map(str::to_owned).collect::<Vec<_>>()).collect()
}

/// Whether a name has one of the listed words. `a+b` asks for both.
pub(super) fn mentions(name: &str, list: &str) -> bool {
    has_any(&stems(name), list)
}

fn has_any(stems: &[String], list: &str) -> bool {
    list.split(' ').any(|entry| entry.split('+').all(|word| stems.iter().any(|stem| stem == word)))
}

/// Whether a word of a name starts with one of the listed beginnings. One of a letter or two must be the whole word.
pub(super) fn has_word_starting(name: &str, starts: &str) -> bool {
    let fits = |word: &String, start: &str| if start.len() < 3 { word == start } else { word.starts_with(start) };
    words(name).iter().any(|word| starts.split(' ').any(|start| fits(word, start)))
}

/// The short forms of words in headings. Those that stand for nothing only say whose value it is.
const SHORT_FORMS: [(&str, &str); 13] = [
    ("", "pipe main line arc link node valve vlv tank pump wat water w coef coeff coefficient value val"),
    ("initial", "ini init"),
    ("status", "st sts stat state"),
    ("demand", "dem dmd"),
    ("diameter", "dia diam diamet"),
    ("level", "lev lvl"),
    ("elevation", "el elv"),
    ("roughness", "rough rgh"),
    ("material", "matl mtrl"),
    ("normal", "norm"),
    ("current", "cur curr"),
    ("position", "pos"),
    ("volume", "vol"),
];

/// The names that the words of a heading may be short for: `IniStatus` and `INITSTAT` are `initialstatus`.
pub(super) fn spelled_out(words: &[String]) -> Vec<String> {
    fn long(word: &str) -> &str {
        SHORT_FORMS.iter().find(|(_, short)| is_listed(word, short)).map_or(word, |(long, _)| long)
    }
    let mut names = vec![words.iter().map(|word| long(word)).collect()];
    if let [word] = words {
        names.extend(
            (2..word.len().saturating_sub(1).min(20)).map(|at| [long(&word[..at]), long(&word[at..])].concat()),
        );
    }
    names
}

/// Whether a heading says that its column holds the status of the row itself.
pub(super) fn is_plain_status(heading: &str) -> bool {
    let own = "asset life cycle lifecycle op oper operational operating service serv in use usage current code cd de du da operativo operacional";
    let words: Vec<String> = words(heading).into_iter().filter(|word| !is_listed(word, own)).collect();
    let is_status = |name: &String| {
        name.is_empty()
            || is_listed(name, SERVICE_FIELDS)
            || name.strip_suffix("status").is_some_and(|start| is_listed(start, own))
    };
    is_service_field(heading) && spelled_out(&words).iter().any(is_status)
}

pub(super) fn valve_use(name: &str) -> Option<ValveUse> {
    let stems = stems(name);
    VALVE_USES.iter().find(|(_, list)| has_any(&stems, list)).map(|&(purpose, _)| purpose)
}

/// In a heading: that its column says something about a value, and is not that value.
pub(super) const ABOUT_A_VALUE: &str = "accuracy acc error err precision rms sd tolerance quality source src method datum date year \
    time unit flag diff offset result sim test proposed old fecha ano annee data fuente fonte metodo methode erreur erro";
/// Headings that fit a field, and often mean something else.
pub(super) const VAGUE_FIELDS: &str = "from to start end desde hasta amont aval montante jusante size k level depth height altura \
    hauteur charge carga type tipo kind mode valve capacity flow caudal debit vazao";
pub(super) const FLOWS: &str = "flow caudal debit vazao";
pub(super) const HEIGHTS: &str = "height altura hauteur";
/// Headings that only a layer of tanks has.
pub(super) const TANK_FIELDS: &str =
    "maxlevel initlevel initiallevel nivelmaximo niveaumax capacity capacite capacidad capacidade volume";
/// In a layer's name.
pub(super) const HYDRANTS: &str = "hydrant firehydrant hidrante poteau";
pub(super) const NOT_IN_SERVICE: &str = "proposed planned future inactive retired removed decommissioned disused proyectada proyectado projet projetada projetado";
pub(super) const CLOSED: &str = "closed shut cerrada fermee fechada";
pub(super) const TOWERS: &str = "tower watertower elevated overhead chateau elevado torre";
/// Words for a tap that are also words for a stop valve.
pub(super) const TAPS_OR_VALVES: &str = "llave robinet";
/// In a column's name: that it holds a tank's floor, a height above the datum, or a valve's position.
pub(super) const FLOORS: &str = "radier coteradier fond fondo solera fundo floor bottom base invert";
pub(super) const ALTITUDES: &str = "cote cota elev elevation altitude alt z ngf msnm masl twl bwl";
pub(super) const POSITIONS: &str = "position pos posicion posicao";
/// Initials, which are sure only in a column of positions.
pub(super) const CLOSED_INITIALS: &str = "c f nc nf";
pub(super) const OPEN_INITIALS: &str = "o a no";

/// Fields that tell the layers of a mixed file apart.
pub(super) const LAYER_FIELDS: &str = "leattype table layer layername featureclass assettype nodetype linktype element category type tipo kind couche capa camada clase featuretype objecttype structuretype purpose";

/// The names of a field.
pub(super) fn names(field: Field) -> &'static str {
    match field {
        Field::Id => {
            "id nodeid label name assetid facilityid pipeid valveid watmainid dcid identifiant codigo code cod etiqueta libelle rotulo nombre nom nome gid objectid fid ogcfid"
        }
        Field::From => {
            "startnodename usnodeid node1 startnode fromnode from fromid nodefrom upstreamnode fnode start nodoinicial nudoinicial nodo1 nudo1 desde noeudamont noeuddebut noeuddedepart noeudinitial noeud1 amont noinicial nomontante no1 montante"
        }
        Field::To => {
            "endnodename dsnodeid node2 endnode tonode to toid nodeto downstreamnode tnode end nodofinal nudofinal nodo2 nudo2 hasta noeudaval noeudfin noeuddarrivee noeudfinal noeud2 aval nofinal nojusante no2 jusante"
        }
        Field::Diameter => {
            "internaldiameter innerdiameter diametrointerno diametrointerior diametreinterieur diamint bore tankdiameter diameter diametro diametre diam dia pipediameter pipediam pipesize nominaldiameter diametronominal diametrenominal nomdiam diamnom dn size mainsize calibre diamext"
        }
        Field::Length => "length len pipelength longitud longueur comprimento extensao largo lineaire",
        Field::Roughness => {
            "roughness hazenwilliams cfactor hwc chw hw roughnessheight ks k manning rugosidad rugosite rugosidade rough"
        }
        Field::Material => {
            "material pipematerial materiau materiaux matiere mat materia materiel tipomaterial codmaterial"
        }
        Field::Rating => {
            "pressurerating pressureclass pressrating pressclass pn nominalpressure presionnominal timbraje pressionnominale pressaonominal classedepression classedepressao rating"
        }
        Field::Wall => "wallthickness wall thickness espesor epaisseur espessura",
        Field::Sdr => "sdr dr dimensionratio rde",
        Field::MinorLoss => {
            "minorloss losscoeff losscoefficient perdidamenor perdidasmenores coefdeperdida pertesinguliere perdalocalizada"
        }
        Field::Status => {
            "initialstatus valvestatus normalstatus openstatus normalposition currentposition position status estadoinicial etatinitial statutinitial estado etat statut posicion posicao situacao"
        }
        Field::Closed => {
            "pipeclosed closed isclosed normallyclosed normalmentecerrada normalementfermee normalmentefechada cerrada cerrado fermee ferme fechada fechado"
        }
        Field::Open => {
            "normallyopen normopen normalmenteabierta normalementouverte normalmenteaberta curropen currentlyopen isopen open abierta abierto ouverte ouvert aberta aberto"
        }
        Field::Taps => {
            "taps ntaps numtaps tapcount numberoftaps grifos numgrifos robinets nbrobinets torneiras numtorneiras"
        }
        Field::CheckValve => "checkvalve cv nonreturn clapet retencion retencao",
        Field::Elevation => {
            "elevation elev ele z groundlevel groundelevation altitude alt cota cotaterreno elevacion elevacao altitud altimetrie cote cotetn cotesol ztn zsol radier coteradier zradier solera contour"
        }
        Field::Demand => {
            "basedemand demand consumption demanda demandabase consumo demande demandedebase consommation conso caudal debit vazao flow"
        }
        Field::Pattern => {
            "demandpattern headpattern headpatternname headpatternid speedpattern speedpatternname speedpatternid pattern patron padrao"
        }
        Field::Emitter => "emittercoefficient emittercoeff emitter",
        Field::Head => {
            "basehead fixedlevel head totalhead dutyhead tdh lift waterlevel topwaterlevel twl hgl nivelagua niveldeagua cotaagua niveaueau cotetp hmt carga alturamanometrica altura charge hauteur"
        }
        Field::Level => "initlevel initiallevel level nivelinicial niveauinitial",
        Field::MinLevel => {
            "minlevel minimumlevel nivelminimo nivelmin niveaumin niveauminimum niveauminimal cotemin cotamin cotaminima minelev minelevation bwl"
        }
        Field::MaxLevel => {
            "maxlevel maximumlevel nivelmaximo nivelmax niveaumax niveaumaximum niveaumaximal cotetp cotetropplein ztp cotemax cotamax cotamaxima cotarebose cotaextravasor maxelev maxelevation overflowelev overflowelevation twl depth height altura hauteur"
        }
        Field::Volume => "capacity volume capacidad volumen capacite capacidade",
        Field::Overflow => "overflow canoverflow",
        Field::Kind => {
            "valvetype kind mode valve function tipodevalvula tipovalvula typedevanne typevanne funcion fonction funcao subtype type tipo"
        }
        Field::Setting => "initialsetting setting throttlesetting consigna consigne ajuste reglage",
        Field::Pressure => {
            "pressuresetting pressure setpressure outletpressure downstreampressure setpoint presionsalida presiondesalida presionconsigna pressionaval pressionconsigne pressiondeconsigne pressaojusante pressaosaida presion pression pressao"
        }
        Field::Flow => "flowsetting dutyflow discharge flow flowrate capacity caudal debit vazao",
        Field::Power => "power potencia puissance",
        Field::Curve => {
            "pumpcurve curve headlosscurve volcurve pumpcurvename volcurvename curveid librarycurve volumecurveid volumecurve curva courbe"
        }
        Field::Speed => "basespeed speed initialspeed velocidadinicial vitesseinitiale velocidadeinicial",
        Field::Junction => "junctionconnection junction",
        Field::Reverse => "reverse",
    }
}

pub(super) const TRUTHS: [(bool, &str); 2] = [
    (false, "0 00 false f no n non nao faux falso"),
    (true, "1 10 true t yes y si s oui o sim vrai verdadero verdadeiro"),
];

/// What a thing in a layer of valves does to the water.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum ValveUse {
    Control(ValveKind),
    Check,
    Isolation,
    /// On a branch of its own, as an air valve or a washout is.
    Fitting,
    Pump,
}

/// A name that fits two takes the earlier.
const VALVE_USES: [(ValveUse, &str); 12] = [
    (
        ValveUse::Control(ValveKind::PressureReducing),
        "prv vrp reducing reducer reduction reductora reductor reduccion reducteur reductrice detendeur redutora redutor reducao pressurereducing pressurereducingvalve stabilisateuraval stabilisateur+aval stab+aval regulateur+aval",
    ),
    (
        ValveUse::Control(ValveKind::PressureSustaining),
        "psv vsp sustaining sustain backpressure back+pressure pressuresustaining pressuresustainingvalve sostenedora sostenimiento mantenedora sustentadora sustentacao maintien deverseur stabilisateuramont stabilisateur+amont stab+amont regulateur+amont",
    ),
    (ValveUse::Control(ValveKind::PressureBreaker), "pbv"),
    (
        ValveUse::Control(ValveKind::FlowControl),
        "fcv flowcontrol flow+control flow+regulating limitadora+caudal reguladora+caudal control+caudal limiteur+debit regulateur+debit stabilisateur+debit limitadora+vazao reguladora+vazao controle+vazao",
    ),
    (
        ValveUse::Control(ValveKind::PressureReducing),
        "pressure+regulating pressure+regulator reguladora+presion regulador+presion regulacion+presion limitadora+presion regulateur+pression regulation+pression limiteur+pression reguladora+pressao regulador+pressao",
    ),
    (ValveUse::Control(ValveKind::Throttle), "tcv throttle"),
    (ValveUse::Control(ValveKind::Positional), "pcv"),
    (ValveUse::Control(ValveKind::GeneralPurpose), "gpv"),
    (ValveUse::Check, "cv check checkvalve nrv nonreturn non+return retencion clapet retencao"),
    (ValveUse::Pump, "pump booster bomba pompe surpresseur"),
    (
        ValveUse::Fitting,
        "arv av air bov blowoff blow washout wo drain hydrant ventosa aire purga desague ventouse vidange purge descarga",
    ),
    (
        ValveUse::Isolation,
        "wv sv thv gv gate sluice butterfly ball isolation isolating stop compuerta mariposa corte seccionamiento sectionnement papillon opercule gaveta borboleta manobra",
    ),
];
