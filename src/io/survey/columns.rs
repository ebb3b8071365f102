//! Which column of a survey sheet holds what, in English, Spanish, French, Portuguese, German and Italian.

use crate::cells::Column;
use crate::table::{Table, is_listed, plain_words, split_brackets};
use crate::units::LENGTH;
use leat_core::wording::list;
use leat_core::{Code, Result, Warning};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    From,
    Station,
    /// A weaker word for the station.
    Name,
    Distance,
    Chainage,
    Elevation,
    Rise,
    Fall,
    Angle,
    Zenith,
    Bearing,
    Easting,
    Northing,
    Longitude,
    Latitude,
    Taps,
    Remark,
}

/// A heading is of the first kind that has one of its words.
const WORDS: [(Kind, &str); 16] = [
    (
        Kind::Remark,
        "remark remarks note notes comment comments description observation observations observacion observaciones \
         comentario comentarios descripcion nota notas remarque remarques commentaire observacao observacoes descricao \
         bemerkung bemerkungen notiz osservazioni descrizione obs",
    ),
    (
        Kind::Taps,
        "taps tap faucets standposts grifos grifo llaves puestos piletas tomas robinets robinet bornes torneiras \
         torneira zapfstellen hahne haehne wasserhahne rubinetti",
    ),
    (Kind::Bearing, "bearing azimuth azimut azimute rumbo rumo compass gisement richtung"),
    (Kind::Zenith, "zenith zenithal zenital zenitale cenital zenit zenitwinkel"),
    (
        Kind::Angle,
        "angle angulo angolo winkel vertikalwinkel hohenwinkel neigung inclination inclinacion inclinacao pendiente \
         pente pendenza declive declividade gradient abney clinometer",
    ),
    (
        Kind::Chainage,
        "chainage cumulative accumulated acumulada acumulado cumulee cumul progresiva progressiva cadenamiento abscisa \
         stationierung",
    ),
    (Kind::Fall, "fall drop caida chute queda gefalle"),
    (
        Kind::Rise,
        "rise difference diff dz dh desnivel denivele denivelee dislivello hohenunterschied hohendifferenz diferencia \
         diferenca",
    ),
    (
        Kind::Distance,
        "distance dist length distancia longitud largo longueur comprimento entfernung strecke lange laenge distanz \
         distanza lunghezza",
    ),
    (
        Kind::Elevation,
        "elevation elev level height altitude alt rl z cota elevacion altura altitud nivel cote niveau hauteur \
         elevacao hohe hoehe quota altitudine",
    ),
    (Kind::Longitude, "longitude lon long lng longitudine"),
    (Kind::Latitude, "latitude lat latitud latitudine breite"),
    (Kind::Easting, "x easting east este est leste rechtswert"),
    (Kind::Northing, "y northing north norte nord hochwert"),
    (Kind::From, "from previous upstream parent desde anterior depuis amont precedent von precedente"),
    (
        Kind::Station,
        "station stn sta point node to peg estacion punto nodo hasta noeud piquet vers estaca estacao ponto ate punkt \
         knoten nach bis stazione",
    ),
];
/// These are also common words, so each must start its heading.
const FROM_ALONE: &str = "de da";
const NAMES: &str = "name id a nombre nom nome";
const HORIZONTAL: &str = "horizontal horizontale horiz orizzontale plan reducida";

fn kind(heading: &str) -> Option<Kind> {
    let words = plain_words(split_brackets(heading).0);
    let has = |listed: &str| words.iter().any(|word| is_listed(word, listed));
    let starts = |listed: &str| words.first().is_some_and(|word| is_listed(word, listed));
    match WORDS.iter().find(|(_, listed)| has(listed)).map(|&(kind, _)| kind) {
        Some(Kind::Angle) if has(HORIZONTAL) => Some(Kind::Bearing),
        Some(Kind::Distance) if has("vertical verticale") => Some(Kind::Rise),
        None | Some(Kind::Station) if starts(FROM_ALONE) => Some(Kind::From),
        None if has("slope") => Some(Kind::Angle),
        None => has(NAMES).then_some(Kind::Name),
        kind => kind,
    }
}

pub(super) fn is_header(headings: &[String]) -> bool {
    let has = |kinds: &[Kind]| headings.iter().filter_map(|heading| kind(heading)).any(|kind| kinds.contains(&kind));
    has(&[Kind::Station, Kind::Name])
        && has(&[Kind::Distance, Kind::Chainage])
        && has(&[Kind::Elevation, Kind::Rise, Kind::Fall, Kind::Angle, Kind::Zenith])
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum AngleUnit {
    Degrees,
    Gons,
    PerCent,
}

#[derive(Clone, Copy)]
pub(super) struct AngleColumn {
    pub index: usize,
    pub unit: AngleUnit,
    /// Whether it is measured down from straight up.
    pub is_zenith: bool,
}

pub(super) struct Columns {
    pub station: usize,
    pub from: Option<usize>,
    pub distance: Column,
    /// Whether the distance runs on from the start, and whether it is measured on the level.
    pub is_chainage: bool,
    pub is_horizontal: bool,
    pub elevation: Option<Column>,
    pub rise: Option<Column>,
    pub fall: Option<Column>,
    pub angle: Option<AngleColumn>,
    pub bearing: Option<AngleColumn>,
    pub coordinates: Option<[Column; 2]>,
    pub is_in_degrees: bool,
    pub taps: Option<Column>,
    pub remarks: Vec<usize>,
}

impl Columns {
    pub fn find(table: &Table<'_>, warnings: &mut Vec<Warning>) -> Result<Self> {
        let headings = &table.headings;
        let mut kinds: Vec<Option<Kind>> = headings.iter().map(|heading| kind(heading)).collect();
        // In Spanish, one word is both a length and a longitude.
        if let Some(latitude) = kinds.iter().position(|&kind| kind == Some(Kind::Latitude)) {
            let beside = latitude.saturating_sub(1)..headings.len().min(latitude + 2);
            if let Some(at) = beside.rev().find(|&at| plain_words(&headings[at]) == ["longitud"]) {
                kinds[at] = Some(Kind::Longitude);
            }
        }
        let all = |wanted: Kind| (0..kinds.len()).filter(|&at| kinds[at] == Some(wanted)).collect::<Vec<_>>();
        let has_word = |at: usize, words: &str| plain_words(&headings[at]).iter().any(|word| is_listed(word, words));
        let only = |wanted: Kind, what: &str| {
            table.column(what, |heading| all(wanted).iter().any(|&at| headings[at] == heading))
        };
        let mut unitless = Vec::new();
        let mut length = |index: Option<usize>| -> Result<Option<Column>> {
            let Some(index) = index else { return Ok(None) };
            match table.measure(index, LENGTH) {
                Err(_) if has_word(index, "msnm masl asl amsl") => {}
                Err(_) if split_brackets(&headings[index]).1.is_none() => {
                    unitless.push(format!("\"{}\"", headings[index]))
                }
                column => return column.map(Some),
            }
            Ok(Some(Column { index, unit: 1.0, dimension: Some(LENGTH) }))
        };
        let angle = |index: usize| {
            let unit = match () {
                _ if headings[index].contains('%') || has_word(index, "percent") => AngleUnit::PerCent,
                _ if has_word(index, "gon gons") => AngleUnit::Gons,
                _ => AngleUnit::Degrees,
            };
            AngleColumn { index, unit, is_zenith: kinds[index] == Some(Kind::Zenith) }
        };

        // Where a sheet has both, the distance along the slope is the length of the pipe.
        let distance = match all(Kind::Distance)[..] {
            [one, other] if has_word(one, HORIZONTAL) != has_word(other, HORIZONTAL) => {
                Some(if has_word(one, HORIZONTAL) { other } else { one })
            }
            _ => only(Kind::Distance, "distance")?,
        };
        let measured = distance.map_or_else(|| only(Kind::Chainage, "chainage"), |index| Ok(Some(index)))?;
        let station = only(Kind::Station, "station")?.or(all(Kind::Name).first().copied());
        let pair = |x, y| Some([*all(x).first()?, *all(y).first()?].map(Column::unitless));
        let (planar, degrees) = (pair(Kind::Easting, Kind::Northing), pair(Kind::Longitude, Kind::Latitude));
        let missing = || table.header_fault("a survey needs a station and a distance".into());
        let columns = Self {
            station: station.ok_or_else(missing)?,
            from: only(Kind::From, "station that a row is measured from")?,
            distance: length(measured)?.ok_or_else(missing)?,
            is_chainage: distance.is_none(),
            is_horizontal: measured.is_some_and(|index| has_word(index, HORIZONTAL)),
            elevation: length(only(Kind::Elevation, "elevation")?)?,
            rise: length(only(Kind::Rise, "rise")?)?,
            fall: length(only(Kind::Fall, "fall")?)?,
            angle: only(Kind::Angle, "vertical angle")?.or(only(Kind::Zenith, "zenith angle")?).map(angle),
            bearing: only(Kind::Bearing, "bearing")?.map(angle),
            coordinates: planar.or(degrees),
            is_in_degrees: planar.is_none() && degrees.is_some(),
            taps: only(Kind::Taps, "number of taps")?.map(Column::unitless),
            remarks: all(Kind::Remark),
        };
        if !unitless.is_empty() {
            warnings
                .push(Warning::new(Code::AssumedUnit, format!("{}: with no unit, taken as metres", list(&unitless))));
        }
        let unread = (0..kinds.len()).filter(|&at| kinds[at].is_none() && !headings[at].is_empty());
        let unread: Vec<String> = unread.map(|at| format!("\"{}\"", headings[at])).collect();
        warnings.extend(
            (!unread.is_empty()).then(|| Warning::new(Code::Ignored, format!("leat has no use for {}", list(&unread)))),
        );
        Ok(columns)
    }
}
