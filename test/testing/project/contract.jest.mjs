import { server } from 'respite/jest';
import app from './app.cjs';
import contract from './contract.cjs';

contract(globalThis, server, app);
