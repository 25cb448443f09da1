/** A population and its one gate, both called "T cells". `tailored` has the gate's minimum by file name. */
export function cytobankXml(channel, min, tailored = {}) {
  const info = (more) => `<custom_info><cytobank><name>T cells</name>${more}</cytobank></custom_info>`;
  const gates = [['', min], ...Object.entries(tailored)].map(
    ([file, own], index) => `<RectangleGate id="Gate_${index}">
      ${info(`<gate_id>7</gate_id><fcs_file_filename>${file}</fcs_file_filename>`)}
      <dimension compensation-ref="uncompensated" min="${own}"><fcs-dimension name="${channel}"/></dimension>
    </RectangleGate>`,
  );
  const operands = '<gateReference ref="Gate_0"/>'.repeat(2);
  return `<Gating-ML>${gates.join('')}<BooleanGate id="GateSet_1">${info('')}<and>${operands}</and></BooleanGate></Gating-ML>`;
}
