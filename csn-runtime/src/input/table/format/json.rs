//! JSON arrays and GeoJSON points.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use super::sheet::{Framing, Sheet};
use super::writer::{Records, growth_limit, number_cell, text_cell};
use crate::input::table::error::{Result, TableError, quote};

/// Unlike `serde_json::Value` it keeps the order of keys, which is the order of a field's measures.
enum Json {
    /// As a cell; empty for null.
    Scalar(String),
    Array(Vec<Json>),
    Object(Vec<(String, Json)>),
}

/// An array is a table. In an object, each member that is an array of objects or arrays is a sheet.
pub fn read(text: &str) -> Result<Vec<Sheet<'static>>> {
    let root: Json = serde_json::from_str(text).map_err(|error| malformed(text, &error))?;
    let limit = growth_limit(text.len());
    let sheets = match (&root, root.kind(), root.get("features")) {
        (_, Some("FeatureCollection"), Some(Json::Array(features))) => {
            vec![points(features, limit)?]
        }
        (_, Some("Feature"), _) => vec![points(std::slice::from_ref(&root), limit)?],
        (Json::Array(items), ..) if items.first().and_then(Json::kind) == Some("Feature") => {
            vec![points(items, limit)?]
        }
        (Json::Array(items), ..) => vec![table(items, limit)?],
        (Json::Object(members), ..) => tables_among(members, limit)?,
        (Json::Scalar(_), ..) => Vec::new(),
    };
    if sheets.is_empty() {
        let help = "write [{\"id\": \"gate\", \"x\": 0, \"y\": 0}, ...] or GeoJSON features";
        return Err(TableError::new("the file is JSON with no array of objects").help(help));
    }
    Ok(sheets)
}

fn malformed(text: &str, error: &serde_json::Error) -> TableError {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    if lines.clone().count() > 1 && lines.all(|line| line.starts_with('{') && line.ends_with('}')) {
        let help = "put the objects in one array, with `jq --slurp`";
        return TableError::new("the file is JSON Lines, which is not read").help(help);
    }
    TableError::at(error.line(), format!("the JSON is malformed: {error}"))
}

fn tables_among(members: &[(String, Json)], mut limit: usize) -> Result<Vec<Sheet<'static>>> {
    let mut sheets = Vec::new();
    for (name, member) in members {
        if let Json::Array(items) = member
            && matches!(items.first(), Some(Json::Array(_) | Json::Object(_)))
        {
            let sheet = table(items, limit)?;
            limit = limit.saturating_sub(sheet.text.len());
            sheets.push(Sheet { name: name.clone(), ..sheet });
        }
    }
    Ok(sheets)
}

fn table(items: &[Json], limit: usize) -> Result<Sheet<'static>> {
    let unlike = |index: usize, what: &str| {
        TableError::new(format!("item {} of the JSON array is not {what}", index + 1))
    };
    if let Some(Json::Array(_)) | None = items.first() {
        let lines = items.iter().enumerate().map(|(index, item)| {
            Ok(item.scalars().ok_or_else(|| unlike(index, "an array of cells"))?.join("\t") + "\n")
        });
        return Ok(Sheet::new(
            "JSON",
            "item",
            Framing::Grid,
            lines.collect::<Result<String>>()?.into(),
        ));
    }
    let mut records = Records::default();
    for (index, item) in items.iter().enumerate() {
        let Json::Object(members) = item else { return Err(unlike(index, "an object")) };
        records.start_row();
        members.iter().try_for_each(|(key, value)| flatten(key, value, &mut records, limit))?;
    }
    records.finish("JSON", "item", limit)
}

/// `"pos": {"x": 1}` is the column `pos.x`, and `"pos": [1]` is `pos.0`.
fn flatten(title: &str, value: &Json, records: &mut Records, limit: usize) -> Result<()> {
    let mut inner =
        |key: &dyn fmt::Display, value| flatten(&format!("{title}.{key}"), value, records, limit);
    match value {
        Json::Object(members) => members.iter().try_for_each(|(key, value)| inner(key, value)),
        Json::Array(items) => {
            items.iter().enumerate().try_for_each(|(at, value)| inner(&at, value))
        }
        Json::Scalar(cell) => {
            records.set(title, cell.clone());
            records.check_size(limit)
        }
    }
}

fn points(features: &[Json], limit: usize) -> Result<Sheet<'static>> {
    let mut records = Records::default();
    for (feature, number) in features.iter().zip(1..) {
        let geometry = feature.get("geometry");
        let kind = geometry.and_then(Json::kind);
        let coordinates = match (kind, geometry.and_then(|it| it.get("coordinates"))) {
            (Some("Point"), Some(point)) => point.scalars(),
            // GIS tools often write a lone point so.
            (Some("MultiPoint"), Some(Json::Array(points))) if points.len() == 1 => {
                points[0].scalars()
            }
            _ => None,
        };
        let coordinates = coordinates.ok_or_else(|| {
            let kind =
                kind.map_or("has no geometry".to_owned(), |it| format!("is a {}", quote(it)));
            TableError::new(format!(
                "feature {number} of the GeoJSON {kind}, and only points are read"
            ))
        })?;
        records.start_row();
        if let Some(id) = feature.get("id") {
            flatten("id", id, &mut records, limit)?;
        }
        if let Some(Json::Object(properties)) = feature.get("properties") {
            let mut others = properties.iter().filter(|(key, _)| !repeats_geometry(key));
            others.try_for_each(|(key, value)| flatten(key, value, &mut records, limit))?;
        }
        for (title, cell) in ["longitude", "latitude", "z"].into_iter().zip(coordinates) {
            records.set(title, cell.to_owned());
        }
    }
    records.finish("GeoJSON", "feature", limit)
}

/// Exports often copy the position among the properties, in degrees or in some other grid.
fn repeats_geometry(key: &str) -> bool {
    use crate::input::table::role::Role::{Latitude, Longitude, X, Y};
    [X, Y, Latitude, Longitude].iter().any(|role| role.recognise(key).is_some())
}

impl Json {
    fn get(&self, key: &str) -> Option<&Self> {
        let Self::Object(members) = self else { return None };
        members.iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    /// The `type` of a GeoJSON object.
    fn kind(&self) -> Option<&str> {
        Some(self.get("type")?.scalar()?.trim_matches('"'))
    }

    fn scalar(&self) -> Option<&str> {
        if let Self::Scalar(cell) = self { Some(cell) } else { None }
    }

    fn scalars(&self) -> Option<Vec<&str>> {
        let Self::Array(items) = self else { return None };
        items.iter().map(Self::scalar).collect()
    }
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(JsonVisitor)
    }
}

struct JsonVisitor;

type Visited<E> = std::result::Result<Json, E>;

impl<'de> Visitor<'de> for JsonVisitor {
    type Value = Json;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Visited<E> {
        Ok(Json::Scalar(String::new()))
    }

    fn visit_bool<E>(self, value: bool) -> Visited<E> {
        Ok(Json::Scalar(value.to_string()))
    }

    fn visit_i64<E>(self, value: i64) -> Visited<E> {
        Ok(Json::Scalar(value.to_string()))
    }

    fn visit_u64<E>(self, value: u64) -> Visited<E> {
        Ok(Json::Scalar(value.to_string()))
    }

    fn visit_f64<E>(self, value: f64) -> Visited<E> {
        Ok(Json::Scalar(number_cell(value)))
    }

    fn visit_str<E>(self, value: &str) -> Visited<E> {
        Ok(Json::Scalar(text_cell(value)))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Visited<A::Error> {
        let items = std::iter::from_fn(|| items.next_element().transpose());
        items.collect::<std::result::Result<_, _>>().map(Json::Array)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Visited<A::Error> {
        let members = std::iter::from_fn(|| members.next_entry().transpose());
        members.collect::<std::result::Result<_, _>>().map(Json::Object)
    }
}
