//! What layers, fields and values are called in English, Spanish, French and Portuguese, and by
//! WNTR, Gusnet, epanet-js and InfoWorks.
//!
//! Each list holds [`plain`] names with spaces between them, the most telling first.

use crate::formats::native::mapping::{Field, Role};
use crate::network::ValveKind;

/// A name without its case, accents, spaces and marks.
pub(super) fn plain(name: &str) -> String {
    let ascii = deunicode::deunicode(name);
    ascii.chars().filter(char::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase()).collect()
}

/// The plain words of a name.
pub(super) fn words(name: &str) -> Vec<String> {
    crate::formats::table::words(&deunicode::deunicode(name))
}

pub(super) fn is_listed(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Looks a value up whole, and then by its words.
pub(super) fn look_up<T: Copy>(value: &str, table: &[(T, &str)]) -> Option<T> {
    let find = |word: &str| table.iter().find(|(_, list)| is_listed(word, list)).map(|(meaning, _)| *meaning);
    find(&plain(value)).or_else(|| {
        let words = words(value);
        table.iter().find(|(_, list)| words.iter().any(|word| is_listed(word, list))).map(|(meaning, _)| *meaning)
    })
}

/// A name that has words of two roles, such as `reservoir_valves`, takes the earlier.
const ROLES: [(Role, &str); 12] = [
    (Role::Ignored, "sewer stormwater wastewater casing alcantarillado esgoto assainissement annotation"),
    (
        Role::Pipes,
        "pipe main lateral waterline watermain pipeline conduit tuberia tubo tramo conduccion conduite canalisation troncon tubulacao tubulacoe trecho adutora",
    ),
    (Role::Valves, "valve prv systemvalve controlvalve valvula vrp vanne stabilisateur reducteur registro wnmeter"),
    (Role::Pumps, "pump booster pumpstation bomba bombeo pompe pompage surpresseur elevatoria"),
    (Role::BreakPressureTanks, "bpt break breakpressure rompe rompepresion rompecarga crp brise brisecharge quebra"),
    (
        Role::Tanks,
        "tank tower storage tanque deposito reservorio estanque cuve chateau bache reservatorio cisterna caixadagua",
    ),
    (
        Role::Reservoirs,
        "reservoir source spring well borehole intake fixedhead wnfixedhead embalse fuente pozo manantial captacion captage forage puit fonte poco nascente captacao manancial",
    ),
    (
        Role::Taps,
        "tap tapstand standpipe kiosk faucet house grifo pila pileta llave casa fontaine robinet maison torneira chafariz",
    ),
    (
        Role::Customers,
        "customer customerpoint consumer meter connection household building cliente usuario abonado medidor contador vivienda abonne client compteur branchement consumidor hidrometro ligacao ligacoe",
    ),
    (
        Role::Junctions,
        "junction node fitting hydrant nodo nudo union conexion accesorio hidrante noeud jonction raccord poteau no juncao juncoe conexao",
    ),
    (Role::Elevations, "contour spot spotheight elevation cota curva courbe altimetria nivellement"),
    (Role::Ignored, "boundary boundarie parcel road street river label"),
];

pub(super) fn role(name: &str, is_possible: impl Fn(Role) -> bool) -> Option<Role> {
    let mut words = words(name);
    words.push(plain(name));
    let stems =
        || words.iter().flat_map(|word| ["", "s", "es"].into_iter().filter_map(|plural| word.strip_suffix(plural)));
    let has = |list: &str| stems().any(|stem| is_listed(stem, list));
    ROLES.iter().find(|(role, list)| is_possible(*role) && has(list)).map(|&(role, _)| role)
}

/// Fields that tell the layers of a mixed file apart.
pub(super) const LAYER_FIELDS: &str = "leattype table layer layername featureclass assettype nodetype linktype element category type tipo kind couche capa camada clase";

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
        Field::MinorLoss => {
            "minorloss losscoeff losscoefficient perdidamenor perdidasmenores coefdeperdida pertesinguliere perdalocalizada"
        }
        Field::Status => {
            "initialstatus valvestatus normalposition currentposition position status estadoinicial etatinitial statutinitial estado etat statut posicion posicao situacao"
        }
        Field::Closed => "pipeclosed closed isclosed normallyclosed cerrada cerrado fermee ferme fechada fechado",
        Field::CheckValve => "checkvalve cv nonreturn clapet retencion retencao",
        Field::Elevation => {
            "elevation elev z groundlevel groundelevation altitude alt cota cotaterreno elevacion elevacao altitud altimetrie cote cotetn cotesol ztn zsol radier coteradier contour"
        }
        Field::Demand => {
            "basedemand demand consumption demanda demandabase consumo demande demandedebase consommation caudal debit vazao flow"
        }
        Field::Pattern => {
            "demandpattern headpattern headpatternname headpatternid speedpattern speedpatternname speedpatternid pattern patron padrao"
        }
        Field::Emitter => "emittercoefficient emittercoeff emitter",
        Field::Head => {
            "basehead fixedlevel head totalhead dutyhead tdh lift waterlevel hmt carga alturamanometrica altura charge hauteur"
        }
        Field::Level => "initlevel initiallevel level nivelinicial niveauinitial",
        Field::MinLevel => "minlevel minimumlevel nivelminimo nivelmin niveaumin niveauminimum niveauminimal",
        Field::MaxLevel => {
            "maxlevel maximumlevel nivelmaximo nivelmax niveaumax niveaumaximum niveaumaximal depth height altura hauteur"
        }
        Field::Volume => "capacity volume capacidad volumen capacite capacidade",
        Field::Overflow => "overflow canoverflow",
        Field::Kind => {
            "valvetype kind mode valve function tipodevalvula tipovalvula typedevanne typevanne funcion fonction funcao subtype type tipo"
        }
        Field::Setting => "initialsetting setting throttlesetting consigna consigne ajuste reglage",
        Field::Pressure => "pressuresetting pressure setpressure outletpressure presion pression pressao",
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

/// Fields that may say that a row is not in use, and the values that say so.
pub(super) const SERVICE_FIELDS: &str =
    "status lifecyclestatus lifecycle assetstatus state inservice estado situacion etat statut situacao";
pub(super) const OUT_OF_SERVICE: &str = "abandoned abd aban proposed planned future removed retired inactive decommissioned demolished outofservice abandonado abandonada proyectado proyectada fueradeservicio retirado inactivo abandonne abandonnee projet projete horsservice depose desativado desativada projetado projetada inativo";
pub(super) const ENABLED_FIELDS: &str = "isactive enabled active activeflag inservice habilitado activo actif ativo";

pub(super) const TRUTHS: [(bool, &str); 2] = [
    (false, "0 00 false f no n non nao faux falso"),
    (true, "1 10 true t yes y si s oui o sim vrai verdadero verdadeiro"),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum State {
    Open,
    Closed,
    CheckValve,
    /// In use, which says nothing of its position.
    Active,
}

pub(super) const STATES: [(State, &str); 4] = [
    (State::CheckValve, "cv checkvalve"),
    (State::Closed, "closed close shut off cerrado cerrada apagada ferme fermee arret fechado fechada desligada"),
    (State::Open, "open opened on abierto abierta encendida ouvert ouverte marche aberto aberta ligada"),
    (
        State::Active,
        "active inservice existing live activo activa existente enservicio actif enservice existant ativo ativa operacao",
    ),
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

pub(super) const VALVE_USES: [(ValveUse, &str); 11] = [
    (
        ValveUse::Control(ValveKind::PressureReducing),
        "prv vrp reducing reducer reductora reductor reducteur redutora stabilisateuraval",
    ),
    (
        ValveUse::Control(ValveKind::PressureSustaining),
        "psv vsp sustaining sostenedora sustentadora stabilisateuramont",
    ),
    (ValveUse::Control(ValveKind::PressureBreaker), "pbv"),
    (ValveUse::Control(ValveKind::FlowControl), "fcv flowcontrol limitadora limiteur"),
    (ValveUse::Control(ValveKind::Throttle), "tcv throttle"),
    (ValveUse::Control(ValveKind::Positional), "pcv"),
    (ValveUse::Control(ValveKind::GeneralPurpose), "gpv"),
    (ValveUse::Check, "cv check nrv nonreturn retencion clapet retencao"),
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
