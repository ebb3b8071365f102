//! A network as the features of two GeoDataFrames, with the columns of the layers that leat writes.

use serde_json::{Value, json};

use leat_core::network::Network;
use leat_io::gis::export::{Properties, of_link, of_node};

fn feature(id: &str, properties: Properties, geometry: Option<Value>) -> String {
    let properties = Value::from_iter([("id", id.into())].into_iter().chain(properties));
    json!({"type": "Feature", "properties": properties, "geometry": geometry}).to_string()
}

/// The JSON of `[nodes, links]`. What has no position has no geometry.
pub(crate) fn features(network: &Network) -> String {
    let nodes = network.nodes.iter().map(|node| {
        feature(&node.id, of_node(node), node.position.map(|point| json!({"type": "Point", "coordinates": point})))
    });
    let links = network.links.iter().map(|link| {
        let line = network[link.from].position.zip(network[link.to].position).map(|(start, end)| {
            let points = [&[start], &link.vertices[..], &[end]].concat();
            json!({"type": "LineString", "coordinates": points})
        });
        feature(&link.id, of_link(link, network), line)
    });
    format!("[[{}], [{}]]", nodes.collect::<Vec<_>>().join(","), links.collect::<Vec<_>>().join(","))
}
