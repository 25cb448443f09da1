import { applyEdit } from '../../session/edits/apply-edit.ts';
import type { Handlers } from '../engine.ts';

const AUDIT_ENTRIES_SHOWN = 1000;

export const editingHandlers: Handlers<'edit' | 'undo' | 'redo' | 'saveView' | 'audit'> = {
  edit: ({ open }, edit) => open.session.edit((transaction) => applyEdit(transaction, edit)),
  undo: ({ open }) => open.session.undo(),
  redo: ({ open }) => open.session.redo(),
  saveView({ open }, { view }) {
    open.session.view = view;
  },
  audit: ({ open }) => open.session.audit(AUDIT_ENTRIES_SHOWN),
};
