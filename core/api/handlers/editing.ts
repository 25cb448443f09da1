import { applyEdit } from '../../session/edits/apply-edit.ts';
import type { Handlers } from '../engine.ts';

export const editingHandlers: Handlers<'edit' | 'undo' | 'redo' | 'saveView'> = {
  edit: ({ open }, edit) => open.session.edit((transaction) => applyEdit(transaction, edit)),
  undo: ({ open }) => open.session.undo(),
  redo: ({ open }) => open.session.redo(),
  saveView({ open }, { view }) {
    open.session.view = view;
  },
};
