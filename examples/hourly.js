// One reading an hour for each sensor: the hour's mean, or else a point on the line across the gap.
db.sensors.aggregate([
  { $group: {
    _id: { sensor: "$sensor", hour: { $dateTrunc: { date: "$time", unit: "hour" } } },
    celsius: { $avg: "$celsius" },
  } },
  { $project: { _id: 0, sensor: "$_id.sensor", hour: "$_id.hour", celsius: 1 } },
  { $densify: { field: "hour", partitionByFields: ["sensor"], range: { step: 1, unit: "hour", bounds: "partition" } } },
  { $fill: { partitionByFields: ["sensor"], sortBy: { hour: 1 }, output: { celsius: { method: "linear" } } } },
  { $sort: { sensor: 1, hour: 1 } },
  { $project: { sensor: "$sensor", hour: "$hour", celsius: { $round: ["$celsius", 1] } } },
])
